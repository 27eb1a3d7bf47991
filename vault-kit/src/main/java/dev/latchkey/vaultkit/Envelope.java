package dev.latchkey.vaultkit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.crypto.tink.Aead;
import com.google.crypto.tink.subtle.Hkdf;
import com.google.crypto.tink.subtle.X25519;
import com.google.crypto.tink.subtle.XChaCha20Poly1305;
import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.id.MemberId;
import dev.latchkey.vaultkit.RefusedException.Reason;
import dev.latchkey.vaultkit.Wire.Binding;
import dev.latchkey.vaultkit.Wire.SealedRequest;
import dev.latchkey.vaultkit.Wire.SealedResponse;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one request and its responses; docs/vault-kit.md gives the bytes.
 *
 * <p>Two agreements go into them. The ephemeral one makes them new for each request. The one
 * between the session's keys tells the vault that the request is from its app, and not from anyone
 * who has a NATS credential and saw the vault's public key.
 */
final class Envelope {
  private static final byte[] INFO = "latchkey-envelope-v1".getBytes(UTF_8);

  private final MemberId member;
  private final String handler;
  private final SealedRequest header;
  private final Aead requestKey;
  private final Aead responseKey;

  private Envelope(
      MemberId member, String handler, SealedRequest header, byte[] secret, byte[] salt)
      throws GeneralSecurityException {
    var keys = Hkdf.computeHkdf("HMACSHA256", secret, salt, INFO, 64);
    this.member = member;
    this.handler = handler;
    this.header = header.withPayload("");
    this.requestKey = new XChaCha20Poly1305(Arrays.copyOfRange(keys, 0, 32));
    this.responseKey = new XChaCha20Poly1305(Arrays.copyOfRange(keys, 32, 64));
  }

  /** The app's side. The header carries the public half of {@code ephemeralKey}. */
  static Envelope atApp(Session app, byte[] ephemeralKey, String handler, SealedRequest header)
      throws RefusedException {
    try {
      return new Envelope(
          app.member(),
          handler,
          header,
          join(X25519.computeSharedSecret(ephemeralKey, app.peerKey()), sessionSecret(app)),
          join(ephemeralPublicKey(header), app.publicKey(), app.peerKey()));
    } catch (GeneralSecurityException e) {
      throw weakKey();
    }
  }

  static Envelope atVault(Session vault, String handler, SealedRequest header)
      throws RefusedException {
    var ephemeral = ephemeralPublicKey(header);
    try {
      return new Envelope(
          vault.member(),
          handler,
          header,
          join(X25519.computeSharedSecret(vault.privateKey(), ephemeral), sessionSecret(vault)),
          join(ephemeral, vault.peerKey(), vault.publicKey()));
    } catch (GeneralSecurityException e) {
      throw weakKey();
    }
  }

  /** A request's clear fields, under a new event id. */
  static SealedRequest header(
      String handler, Instant now, long sequence, byte[] ephemeralKey, @Nullable String deviceId) {
    return new SealedRequest(
        UUID.randomUUID().toString(),
        handler,
        now.truncatedTo(ChronoUnit.MILLIS).toString(),
        sequence,
        "",
        new Wire.Encryption(Wire.ALGORITHM, Bytes.base64(Session.publicKeyOf(ephemeralKey))),
        deviceId);
  }

  static byte[] ephemeralPublicKey(SealedRequest request) {
    return Session.key(request.encryption().ephemeralPublicKey());
  }

  /** What an identity signs to bind a bootstrap's two public keys to each other and to itself. */
  static byte[] bindingDigest(MemberId member, SealedRequest request, byte[] vaultPublicKey) {
    return Bytes.sha256(
        lines(
            "latchkey-bootstrap-v1",
            member.value(),
            request.eventId(),
            Bytes.base64(ephemeralPublicKey(request)),
            Bytes.base64(vaultPublicKey),
            requireNonNullElse(request.deviceId(), "")));
  }

  String responseSubject() {
    return Wire.responseSubject(member, handler, header.eventId());
  }

  SealedRequest sealRequest(byte[] payload) {
    return header.withPayload(seal(requestKey, payload, requestContext()));
  }

  /** Empty if the request is another session's, or was changed: the two look alike. */
  Optional<byte[]> openRequest(String encryptedPayload) {
    return open(requestKey, encryptedPayload, requestContext());
  }

  SealedResponse sealResponse(Response.Status status, byte[] payload, @Nullable Binding binding) {
    var id = UUID.randomUUID().toString();
    var sealed = seal(responseKey, payload, responseContext(id, header.eventId(), status));
    return new SealedResponse(id, header.eventId(), status, sealed, binding);
  }

  Response openResponse(SealedResponse response) throws RefusedException {
    var context = responseContext(response.responseId(), response.eventId(), response.status());
    return open(responseKey, response.encryptedPayload(), context)
        .map(payload -> new Response(response.status(), payload))
        .orElseThrow(() -> new RefusedException(Reason.NOT_AUTHENTIC, "it does not decrypt"));
  }

  private byte[] requestContext() {
    return lines(
        "latchkey-request-v1",
        Wire.requestSubject(member, handler),
        header.eventId(),
        header.eventType(),
        header.timestamp(),
        header.sequence().toString());
  }

  private byte[] responseContext(String responseId, String eventId, Response.Status status) {
    return lines("latchkey-response-v1", responseSubject(), responseId, eventId, Json.name(status));
  }

  private static String seal(Aead key, byte[] payload, byte[] context) {
    try {
      return Bytes.base64(key.encrypt(payload, context));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("cannot encrypt", e);
    }
  }

  private static Optional<byte[]> open(Aead key, String sealed, byte[] context) {
    try {
      return Optional.of(key.decrypt(Bytes.fromBase64(sealed), context));
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  private static byte[] sessionSecret(Session session) throws GeneralSecurityException {
    return X25519.computeSharedSecret(session.privateKey(), session.peerKey());
  }

  private static RefusedException weakKey() {
    return new RefusedException(Reason.MALFORMED, "its X25519 key is of low order");
  }

  /** Unambiguous, because only a last field can hold a line feed. */
  private static byte[] lines(String... fields) {
    return String.join("\n", fields).getBytes(UTF_8);
  }

  private static byte[] join(byte[]... parts) {
    var joined = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(joined::writeBytes);
    return joined.toByteArray();
  }
}
