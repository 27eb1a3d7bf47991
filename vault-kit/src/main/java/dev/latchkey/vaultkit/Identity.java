package dev.latchkey.vaultkit;

import dev.latchkey.protocol.jwt.PublicNkey;
import dev.latchkey.protocol.jwt.Seed;
import java.io.IOException;

/**
 * Who a vault is, to an app that has not met it. The identity signs a hash of both public keys of a
 * bootstrap exchange, so that nobody in between can put in a key of their own.
 *
 * <p>The kit neither makes nor verifies Nitro attestation documents. To use them, return one that
 * holds your identity key from {@link #evidence}, and check it in your {@link Verifier}.
 */
@FunctionalInterface
public interface Identity {
  /** Signs a 32-byte digest. */
  byte[] sign(byte[] digest) throws IOException;

  /** What vouches for the key that signs; none by default. */
  default byte[] evidence() throws IOException {
    return new byte[0];
  }

  /** A plain Ed25519 identity, for apps that know its public key. */
  static Identity of(Seed key) {
    return key::sign;
  }

  /** The app's check of an identity. */
  @FunctionalInterface
  interface Verifier {
    /** Whether a vault that the app trusts signed the digest. */
    boolean accepts(byte[] digest, byte[] signature, byte[] evidence);

    /** Trusts the {@link Identity#of} one key. */
    static Verifier pinned(PublicNkey key) {
      return (digest, signature, evidence) -> key.signed(digest, signature);
    }
  }
}
