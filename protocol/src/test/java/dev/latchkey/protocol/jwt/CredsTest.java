package dev.latchkey.protocol.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nats.client.Nats;
import org.junit.jupiter.api.Test;

class CredsTest {
  private final Creds creds = new Creds("header.payload.signature", Seed.generate(KeyRole.USER));

  @Test
  void jnatsReadsTheFileAndSignsAlike() {
    var theirs = Nats.staticCredentials(creds.reveal().getBytes(UTF_8));
    byte[] nonce = {1, 2, 3};

    assertThat(theirs.getJWT()).isEqualTo(creds.authHandler().getJWT());
    assertThat(theirs.getID()).isEqualTo(creds.authHandler().getID());
    assertThat(theirs.sign(nonce)).isEqualTo(creds.authHandler().sign(nonce));
  }

  @Test
  void readsOtherLineEndingsAndDashes() {
    var read =
        Creds.parse(creds.reveal().replace("-----END", "------END").replace("\n", "\r\n\r\n"));

    assertThat(read.reveal()).isEqualTo(creds.reveal());
  }

  @Test
  void namesWhatIsWrong() {
    var half = creds.reveal().substring(0, creds.reveal().indexOf("\n\n"));

    assertThatThrownBy(() -> Creds.parse(half)).hasMessage("has no USER NKEY SEED block");
    assertThatThrownBy(() -> Creds.parse("")).hasMessage("has no NATS USER JWT block");
    assertThatThrownBy(() -> Creds.parse(" ".repeat(70_000))).hasMessageContaining("64 KiB");
  }

  @Test
  void printsNeitherPart() {
    assertThat(creds.toString()).doesNotContain(creds.jwt(), creds.seed().reveal());
  }
}
