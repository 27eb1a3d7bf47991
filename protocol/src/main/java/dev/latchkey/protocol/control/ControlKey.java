package dev.latchkey.protocol.control;

import dev.latchkey.protocol.Bytes;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** The private Ed25519 key that signs control commands and broadcasts. */
public final class ControlKey {
  private final Ed25519PrivateKeyParameters key;

  private ControlKey(byte[] seed) {
    this.key = new Ed25519PrivateKeyParameters(seed);
  }

  public static ControlKey generate() {
    return new ControlKey(Bytes.random(Ed25519.SECRET_KEY_SIZE));
  }

  /** Reads what {@link #reveal} wrote. */
  public static ControlKey parse(String base64) {
    return new ControlKey(Bytes.fromBase64(base64));
  }

  public ControlPublicKey publicKey() {
    return ControlPublicKey.ofRaw(key.generatePublicKey().getEncoded());
  }

  /** The signature, in standard base64. */
  public String sign(byte[] message) {
    var signature = new byte[Ed25519.SIGNATURE_SIZE];
    key.sign(Ed25519.Algorithm.Ed25519, null, message, 0, message.length, signature, 0);
    return Bytes.base64(signature);
  }

  /** The 32-byte seed in base64, which is the secret. */
  public String reveal() {
    return Bytes.base64(key.getEncoded());
  }

  @Override
  public String toString() {
    return "ControlKey[" + publicKey() + "]";
  }
}
