package dev.latchkey.protocol.jwt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.latchkey.protocol.Json;
import io.nats.client.NKey;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SeedTest {
  @ParameterizedTest
  @EnumSource(KeyRole.class)
  void signsAsJnatsDoesAndSurvivesStorage(KeyRole role) throws Exception {
    var seed = Seed.generate(role);
    byte[] message = {1, 2, 3};

    assertThat(seed.publicKey().role()).isEqualTo(role);
    assertThat(seed.sign(message))
        .isEqualTo(NKey.fromSeed(seed.reveal().toCharArray()).sign(message));
    assertThat(Seed.parse(seed.reveal() + "\r\n").publicKey()).isEqualTo(seed.publicKey());
  }

  @Test
  void neitherPrintsNorSerializesItself() {
    var seed = Seed.generate(KeyRole.USER);

    assertThat(seed.toString()).doesNotContain(seed.reveal());
    assertThatThrownBy(() -> Json.write(seed)).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void refusesAPublicKeyAndAMistypedSeed() {
    var seed = Seed.generate(KeyRole.USER);

    assertThatThrownBy(() -> Seed.parse(seed.publicKey().value()))
        .hasMessageStartingWith("must be an nkey seed");
    assertThatThrownBy(() -> Seed.parse(PublicNkeyTest.mistyped(seed.reveal())))
        .hasMessage("is a damaged nkey seed");
  }
}
