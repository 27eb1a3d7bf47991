package dev.latchkey.common.broadcast;

import dev.latchkey.common.keys.ControlKeys;
import dev.latchkey.common.keys.SecretName;
import dev.latchkey.common.keys.Secrets;
import dev.latchkey.common.nats.Bus;
import dev.latchkey.common.nats.Publisher;
import dev.latchkey.common.outbox.Courier;
import dev.latchkey.common.outbox.Letter;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.broadcast.Broadcast;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Signs a broadcast and sends it. */
public final class BroadcastCourier implements Courier<Draft> {
  public static final String KIND = "broadcast";

  private final Feed feed;
  private final Publisher publisher;
  private final Secrets secrets;

  public BroadcastCourier(Feed feed, Publisher publisher, Secrets secrets) {
    this.feed = feed;
    this.publisher = publisher;
    this.secrets = secrets;
  }

  @Override
  public String kind() {
    return KIND;
  }

  @Override
  public Class<Draft> type() {
    return Draft.class;
  }

  @Override
  public Broadcast.Priority priority(Draft draft) {
    return draft.priority();
  }

  @Override
  public Optional<Duration> retention() {
    return Optional.empty();
  }

  /**
   * Into the feed first: a vault that subscribes and then catches up cannot fall between the two.
   */
  @Override
  public Instant send(Letter<Draft> letter) {
    var key = secrets.get(SecretName.CONTROL, ControlKeys.class).signer();
    var broadcast = feed.append(letter, key);
    var headers =
        Map.of(
            Broadcast.ID_HEADER,
            broadcast.broadcastId(),
            Broadcast.SIGNATURE_HEADER,
            Feed.sign(broadcast, key));
    publisher.publish(
        List.of(new Bus.Message(broadcast.type().subject(), Json.write(broadcast), headers)));
    return broadcast.sentAt();
  }
}
