package dev.latchkey.protocol.jwt;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class OperatorClaimsTest {
  @Test
  void isSelfSignedAndReadsBack() {
    var identity = Seed.generate(KeyRole.OPERATOR);
    var claims =
        new OperatorClaims(
            "latchkey",
            List.of(Seed.generate(KeyRole.OPERATOR).publicKey()),
            Seed.generate(KeyRole.ACCOUNT).publicKey());
    var jwt = Jwt.decode(claims.encode(identity, Instant.EPOCH));

    assertThat(OperatorClaims.of(jwt)).isEqualTo(claims);
    assertThat(jwt.subject()).isEqualTo(jwt.issuer()).isEqualTo(identity.publicKey());
  }
}
