package dev.latchkey.common.attestation;

import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.jwt.PublicNkey;
import org.jspecify.annotations.Nullable;

/**
 * What evidence must have been made for: this session's challenge and, if the app names one, the
 * only key that may then be issued a credential.
 */
public record Binding(String challenge, @Nullable PublicNkey userPublicKey) {
  public Binding {
    if (challenge.isEmpty() || challenge.contains("\n")) {
      throw new IllegalArgumentException("a challenge is one line of text");
    }
  }

  /** The 32 bytes that are Android's attestation challenge and Apple's client-data hash. */
  public byte[] digest() {
    var key = userPublicKey == null ? "" : userPublicKey.value();
    return Bytes.sha256("latchkey-attest\n" + challenge + "\n" + key);
  }

  /** The same bytes as Play Integrity's nonce. */
  public String nonce() {
    return Bytes.base64Url(digest());
  }
}
