package dev.latchkey.protocol.jwt;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class DeletionClaimsTest {
  @Test
  void isSelfSignedAndListsTheAccounts() {
    var account = Seed.generate(KeyRole.ACCOUNT).publicKey();
    var jwt =
        Jwt.decode(
            new DeletionClaims(List.of(account))
                .encode(Seed.generate(KeyRole.OPERATOR), Instant.EPOCH));

    assertThat(jwt.subject()).isEqualTo(jwt.issuer());
    assertThat(jwt.payload().at("/nats/accounts"))
        .map(JsonNode::asText)
        .containsExactly(account.value());
  }
}
