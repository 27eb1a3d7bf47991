package dev.latchkey.functions.view;

import dev.latchkey.common.broadcast.Draft;
import dev.latchkey.common.outbox.Delivery;
import dev.latchkey.common.outbox.Letter;
import dev.latchkey.protocol.broadcast.Broadcast;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A broadcast as an admin sees it. */
public record BroadcastView(
    String broadcastId,
    Delivery.Status status,
    Broadcast.Type type,
    Broadcast.Priority priority,
    String title,
    String message,
    String sentBy,
    Instant createdAt,
    @Nullable Instant sendAt,
    @Nullable Instant sentAt,
    int failedAttempts,
    @Nullable Instant nextAttemptAt,
    @Nullable String lastError,
    @Nullable Long ackCount) {

  /**
   * Renders a letter.
   *
   * @param ackCount null where it was not counted
   */
  public static BroadcastView of(Letter<Draft> letter, @Nullable Long ackCount) {
    var draft = letter.content();
    var delivery = letter.delivery();
    return new BroadcastView(
        letter.id(),
        delivery.status(),
        draft.type(),
        draft.priority(),
        draft.title(),
        draft.message(),
        draft.sentBy(),
        letter.createdAt(),
        draft.sendAt(),
        delivery.sentAt(),
        delivery.failures(),
        delivery.dueAt(),
        delivery.lastError(),
        ackCount);
  }
}
