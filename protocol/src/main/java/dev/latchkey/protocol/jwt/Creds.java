package dev.latchkey.protocol.jwt;

import io.nats.client.AuthHandler;

/** A user JWT with its seed: what a NATS client needs to connect. */
public record Creds(String jwt, Seed seed) {
  private static final int MAX_LENGTH = 64 * 1024;

  /**
   * Reads a creds file, with any line ending and any number of dashes around its markers.
   *
   * @throws IllegalArgumentException naming the part that is missing or wrong
   */
  public static Creds parse(String text) {
    if (text.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("is over 64 KiB, too long for a creds file");
    }
    return new Creds(block(text, "NATS USER JWT"), Seed.parse(block(text, "USER NKEY SEED")));
  }

  /** The creds file's text, which holds the seed. */
  public String reveal() {
    return """
        -----BEGIN NATS USER JWT-----
        %s
        -----END NATS USER JWT-----

        -----BEGIN USER NKEY SEED-----
        %s
        -----END USER NKEY SEED-----
        """
        .formatted(jwt, seed.reveal());
  }

  /** For {@code Options.Builder.authHandler}. */
  public AuthHandler authHandler() {
    return new AuthHandler() {
      @Override
      public byte[] sign(byte[] nonce) {
        return seed.sign(nonce);
      }

      @Override
      public char[] getID() {
        return seed.publicKey().value().toCharArray();
      }

      @Override
      public char[] getJWT() {
        return jwt.toCharArray();
      }
    };
  }

  @Override
  public String toString() {
    return "Creds[" + seed.publicKey() + "]";
  }

  private static String block(String text, String label) {
    return text.lines()
        .map(String::strip)
        .filter(line -> !line.isEmpty())
        .dropWhile(line -> !line.contains("---BEGIN " + label + "---"))
        .skip(1)
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("has no " + label + " block"));
  }
}
