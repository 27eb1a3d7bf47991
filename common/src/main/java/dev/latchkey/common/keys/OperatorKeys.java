package dev.latchkey.common.keys;

import dev.latchkey.protocol.jwt.Seed;
import org.jspecify.annotations.Nullable;

/**
 * The operator JWT that servers trust, and the seed that signs accounts.
 *
 * @param nextSeed during a rotation, the key that takes over once every server trusts it
 */
public record OperatorKeys(
    String operatorJwt, Platform platform, String signingSeed, @Nullable String nextSeed) {
  public Seed signer() {
    return Seed.parse(signingSeed);
  }

  @Override
  public String toString() {
    return "OperatorKeys[" + platform + "]";
  }
}
