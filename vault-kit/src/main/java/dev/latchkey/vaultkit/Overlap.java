package dev.latchkey.vaultkit;

import dev.latchkey.protocol.Bytes;
import io.nats.client.Message;
import java.util.HashMap;
import java.util.Map;

/**
 * Merges what two connections hear while one takes over from the other. Copies are counted, not
 * merely remembered, so a message that really was sent twice still passes twice.
 */
final class Overlap {
  private final Map<String, Map<Object, Integer>> copies = new HashMap<>();

  /** Whether this listener is the first to hear this copy of the message. */
  synchronized boolean isFirst(Object listener, String subscription, Message message) {
    var key =
        String.join(
            " ", subscription, message.getSubject(), Bytes.base64(Bytes.sha256(message.getData())));
    var heard = copies.computeIfAbsent(key, unused -> new HashMap<>());
    int passed = heard.values().stream().max(Integer::compare).orElse(0);
    return heard.merge(listener, 1, Integer::sum) > passed;
  }
}
