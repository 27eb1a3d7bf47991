package dev.latchkey.protocol.jwt;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.jwt.AccountClaims.Export;
import dev.latchkey.protocol.jwt.AccountClaims.Flow;
import dev.latchkey.protocol.jwt.AccountClaims.Limits;
import dev.latchkey.protocol.jwt.AccountClaims.Scope;
import dev.latchkey.protocol.jwt.AccountClaims.Signer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class AccountClaimsTest {
  private final Seed operator = Seed.generate(KeyRole.OPERATOR);
  private final PublicNkey account = Seed.generate(KeyRole.ACCOUNT).publicKey();

  @Test
  void writesSignersSharingAndRevocationsAsServersReadThem() {
    var plain = Seed.generate(KeyRole.ACCOUNT).publicKey();
    var scoped = Seed.generate(KeyRole.ACCOUNT).publicKey();
    var revoked = Seed.generate(KeyRole.USER).publicKey();
    var nats =
        nats(
            new AccountClaims(
                account,
                "member",
                new Limits(100, 10, 1000, 10, 10, true),
                List.of(
                    new Signer(plain, null),
                    new Signer(scoped, new Scope("caller", Permissions.publish("a")))),
                List.of(new Export(Flow.STREAM, "out.>")),
                List.of(new Export(Flow.SERVICE, "in.>").from(plain)),
                Map.of(revoked, Instant.ofEpochSecond(42))));

    assertThat(nats.at("/signing_keys/0").asText()).isEqualTo(plain.value());
    assertThat(nats.at("/signing_keys/1/kind").asText()).isEqualTo("user_scope");
    assertThat(nats.at("/signing_keys/1/template/pub/allow/0").asText()).isEqualTo("a");
    assertThat(nats.at("/exports/0"))
        .isEqualTo(Json.object().put("subject", "out.>").put("type", "stream"));
    assertThat(nats.at("/imports/0"))
        .isEqualTo(
            Json.object()
                .put("subject", "in.>")
                .put("account", plain.value())
                .put("type", "service"));
    assertThat(nats.path("revocations")).isEqualTo(Json.object().put(revoked.value(), 42));
    assertThat(nats.at("/limits/disk_storage").asInt()).isEqualTo(Limits.UNLIMITED);
  }

  @Test
  void aLockedOutAccountHasNoSignerConnectionOrStorage() {
    var nats = nats(AccountClaims.lockedOut(account));

    assertThat(nats.has("signing_keys")).isFalse();
    assertThat(nats.at("/limits/conn")).hasToString("0");
    assertThat(nats.path("limits").has("disk_storage")).isFalse();
  }

  private JsonNode nats(AccountClaims claims) {
    return Jwt.decode(claims.encode(operator, Instant.EPOCH)).payload().path("nats");
  }
}
