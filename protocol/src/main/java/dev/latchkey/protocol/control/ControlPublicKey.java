package dev.latchkey.protocol.control;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.latchkey.protocol.Bytes;
import java.util.Base64;
import java.util.regex.Pattern;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/**
 * The control key's public half, as base64 SPKI DER: the value of {@code
 * CONTROL_SIGNING_PUBLIC_KEY}.
 */
public record ControlPublicKey(@JsonValue String value) {
  /** The DER that precedes every Ed25519 key (RFC 8410). Its 12 bytes end on a base64 boundary. */
  private static final String SPKI_PREFIX = "MCowBQYDK2VwAyEA";

  private static final Pattern SHAPE = Pattern.compile(SPKI_PREFIX + "[A-Za-z0-9+/]{43}=");

  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public ControlPublicKey {
    value = value.strip();
    if (!SHAPE.matcher(value).matches()) {
      throw new IllegalArgumentException("must be an Ed25519 public key as base64 SPKI DER");
    }
  }

  static ControlPublicKey ofRaw(byte[] key) {
    return new ControlPublicKey(SPKI_PREFIX + Bytes.base64(key));
  }

  /** Whether the base64 signature is this key's, over the message. */
  public boolean signed(byte[] message, String signature) {
    byte[] decoded;
    try {
      decoded = Base64.getDecoder().decode(signature);
    } catch (IllegalArgumentException e) {
      return false;
    }
    var key = Bytes.fromBase64(value.substring(SPKI_PREFIX.length()));
    return decoded.length == Ed25519.SIGNATURE_SIZE
        && Ed25519.verify(decoded, 0, key, 0, message, 0, message.length);
  }

  @Override
  public String toString() {
    return value;
  }
}
