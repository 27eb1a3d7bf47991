package dev.latchkey.vaultkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.id.MemberId;
import dev.latchkey.vaultkit.RefusedException.Reason;
import java.time.Instant;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Requests and responses as they travel. The schemas of the same names describe them. */
final class Wire {
  static final String ALGORITHM = "X25519+XChaCha20-Poly1305";
  static final String BOOTSTRAP = "app.bootstrap";

  /** Unlike other ids, an event's is never normalized: the app listens for the one it wrote. */
  private static final Pattern ID = Pattern.compile("[A-Za-z0-9_-]{1,64}");

  private static final Pattern HANDLER = Pattern.compile("(?=.{1,128}$)[\\w-]+(\\.[\\w-]+)*");

  private Wire() {}

  /**
   * A request.
   *
   * @param timestamp kept as text, because the text is what is authenticated
   * @param deviceId only in a bootstrap request
   */
  record SealedRequest(
      String eventId,
      String eventType,
      String timestamp,
      Long sequence,
      String encryptedPayload,
      Encryption encryption,
      @Nullable String deviceId) {
    SealedRequest {
      requireId(eventId);
      requireHandler(eventType);
      requireNonNull(Instant.parse(timestamp));
      requireNonNull(encryptedPayload);
      requireNonNull(encryption);
      if (sequence < 0) {
        throw new IllegalArgumentException("a sequence cannot be negative");
      }
    }

    SealedRequest withPayload(String sealed) {
      return new SealedRequest(
          eventId, eventType, timestamp, sequence, sealed, encryption, deviceId);
    }
  }

  record Encryption(String algorithm, String ephemeralPublicKey) {
    Encryption {
      if (!algorithm.equals(ALGORITHM)) {
        throw new IllegalArgumentException("the algorithm must be " + ALGORITHM);
      }
      Session.key(ephemeralPublicKey);
    }
  }

  /**
   * A response.
   *
   * @param binding only in a bootstrap response
   */
  record SealedResponse(
      String responseId,
      String eventId,
      Response.Status status,
      String encryptedPayload,
      @Nullable Binding binding) {
    SealedResponse {
      requireId(responseId);
      requireId(eventId);
      requireNonNull(status);
      requireNonNull(encryptedPayload);
    }
  }

  record Binding(String vaultPublicKey, String signature, @Nullable String evidence) {
    Binding {
      Session.key(vaultPublicKey);
      Bytes.fromBase64(signature);
      Bytes.fromBase64(requireNonNullElse(evidence, ""));
    }
  }

  static <T> T read(byte[] message, Class<T> type) throws RefusedException {
    try {
      return Json.read(new String(message, UTF_8), type);
    } catch (IllegalArgumentException e) {
      throw new RefusedException(Reason.MALFORMED, "it is not a valid " + type.getSimpleName());
    }
  }

  static String requestSubject(MemberId member, String handler) {
    requireHandler(handler);
    return member.ownerSpace() + ".forVault." + handler;
  }

  static String responseSubject(MemberId member, String handler, String eventId) {
    return member.ownerSpace()
        + ".forApp."
        + handler
        + "."
        + (handler.equals("pin") ? "response" : eventId);
  }

  /** The payload of a failure that the kit itself sends. */
  static byte[] error(String code) {
    return Json.bytes(Json.object().put("error", code));
  }

  static void requireId(String id) {
    if (!ID.matcher(id).matches()) {
      throw new IllegalArgumentException("an id must be 1 to 64 letters, digits, '_' or '-'");
    }
  }

  private static void requireHandler(String name) {
    if (!HANDLER.matcher(name).matches()) {
      throw new IllegalArgumentException(
          "a handler's name must be dotted words of letters, digits, '_' or '-', to 128 characters");
    }
  }
}
