package dev.latchkey.common.registry;

import dev.latchkey.common.nats.Publisher;
import dev.latchkey.common.outbox.Courier;
import dev.latchkey.common.outbox.Letter;
import dev.latchkey.protocol.broadcast.Broadcast;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Sends a directory event on its three subjects. */
public final class DirectoryCourier implements Courier<DirectoryEvent> {
  public static final String KIND = "directory_event";

  private final Publisher publisher;
  private final Clock clock;

  public DirectoryCourier(Publisher publisher, Clock clock) {
    this.publisher = publisher;
    this.clock = clock;
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Class<DirectoryEvent> type() {
    return DirectoryEvent.class;
  }

  @Override
  public Broadcast.Priority priority(DirectoryEvent event) {
    return Broadcast.Priority.NORMAL;
  }

  @Override
  public Optional<Duration> retention() {
    return Optional.of(Duration.ofDays(30));
  }

  @Override
  public Instant send(Letter<DirectoryEvent> letter) {
    publisher.publish(letter.content().messages());
    return clock.instant();
  }
}
