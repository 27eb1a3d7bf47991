package dev.latchkey.vaultkit;

import static dev.latchkey.vaultkit.Checks.bytes;
import static dev.latchkey.vaultkit.Checks.next;
import static dev.latchkey.vaultkit.Checks.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.latchkey.protocol.jwt.Creds;
import dev.latchkey.protocol.jwt.KeyRole;
import dev.latchkey.protocol.jwt.Permissions;
import dev.latchkey.protocol.jwt.Seed;
import dev.latchkey.protocol.jwt.UserClaims;
import io.nats.client.Connection;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScopedKeyTest {
  @RegisterExtension static final TestNats NATS = new TestNats();

  private static final Duration HOUR = Duration.ofHours(1);
  private static final Duration BRIEFLY = Duration.ofSeconds(3);

  private final ScopedKey key = new ScopedKey(NATS.connectionKey, NATS.account.publicKey());

  @Test
  void aTokenReachesItsTemplateAndNothingElse() throws Exception {
    var everything = NATS.listen("*.member-1.>");
    var holder = NATS.connect(key.mint("a friend", HOUR));

    holder.publish("OwnerSpace.member-1.forVault.pin", bytes("outside"));
    holder.publish("MessageSpace.member-1.forOwner", bytes("inside"));

    assertThat(text(next(everything).getData())).isEqualTo("inside");
  }

  @Test
  void aVaultCannotWidenAToken() {
    var user = Seed.generate(KeyRole.USER);
    var wide =
        new UserClaims(user.publicKey(), "wide", key.account(), Permissions.publish(">"), null);

    assertThatThrownBy(
            () -> NATS.connect(new Creds(wide.encode(key.seed(), Instant.now()), user), BRIEFLY))
        .hasMessageContaining("Authorization Violation");
  }

  @Test
  void oneTokenIsRevokedByItsPublicKey() throws Exception {
    var revoked =
        new Creds(key.mintFor(NATS.revokedUser.publicKey(), "revoked", HOUR), NATS.revokedUser);

    assertThatThrownBy(() -> NATS.connect(revoked, BRIEFLY))
        .hasMessageContaining("Authorization Violation");
    assertThat(NATS.connect(key.mint("another", HOUR)).getStatus())
        .isEqualTo(Connection.Status.CONNECTED);
  }

  @ParameterizedTest
  @ValueSource(longs = {-1000, 0, 999})
  void neverMintsATokenWithoutALifetime(long millis) {
    assertThatThrownBy(() -> key.mint("name", Duration.ofMillis(millis)))
        .hasMessageContaining("at least a second");
  }
}
