package dev.latchkey.common.outbox;

import java.time.Instant;

/** A message in the outbox. */
public record Letter<T>(String id, Instant createdAt, T content, Delivery delivery) {
  Letter<T> with(Delivery next) {
    return new Letter<>(id, createdAt, content, next);
  }
}
