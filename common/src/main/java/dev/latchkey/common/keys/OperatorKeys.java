package dev.latchkey.common.keys;

import dev.latchkey.protocol.jwt.Seed;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The operator JWT that servers trust, and the seed that signs accounts.
 *
 * @param nextSeed during a rotation, the key that takes over once every server trusts it
 * @param switchedAt when that happened, until the old key is retired
 */
public record OperatorKeys(
    String operatorJwt,
    Platform platform,
    String signingSeed,
    @Nullable String nextSeed,
    @Nullable Instant switchedAt) {
  public Seed signer() {
    return Seed.parse(signingSeed);
  }

  @Override
  public String toString() {
    return "OperatorKeys[" + platform + "]";
  }
}
