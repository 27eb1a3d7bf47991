package dev.latchkey.protocol.broadcast;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.latchkey.protocol.Json;
import java.nio.ByteBuffer;
import java.time.Instant;

/** A message from an admin to every vault. */
public record Broadcast(
    String broadcastId,
    Type type,
    Priority priority,
    String title,
    String message,
    Instant sentAt,
    String sentBy) {

  /** The NATS header that carries the id. */
  public static final String ID_HEADER = "Nats-Msg-Id";

  /** The NATS header that carries the control key's signature of {@link #signedBytes}. */
  public static final String SIGNATURE_HEADER = "Latchkey-Signature";

  /** What a broadcast is about, which decides its subject. */
  public enum Type {
    SYSTEM_ANNOUNCEMENT,
    SECURITY_ALERT,
    ADMIN_MESSAGE;

    public String subject() {
      return "Broadcast." + Json.name(this).replace('_', '.');
    }
  }

  /** {@code HIGH} wants an acknowledgment; {@code CRITICAL} also interrupts the user. */
  public enum Priority {
    NORMAL,
    HIGH,
    CRITICAL
  }

  /**
   * What the signature covers: a label, the subject and the payload as published. The label keeps a
   * broadcast from passing as a control command, which the same key signs.
   */
  public static byte[] signedBytes(String subject, byte[] payload) {
    var prefix = ("latchkey-broadcast\n" + subject + "\n").getBytes(UTF_8);
    return ByteBuffer.allocate(prefix.length + payload.length).put(prefix).put(payload).array();
  }
}
