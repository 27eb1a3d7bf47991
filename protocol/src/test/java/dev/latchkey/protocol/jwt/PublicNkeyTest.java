package dev.latchkey.protocol.jwt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;

class PublicNkeyTest {
  private final Seed seed = Seed.generate(KeyRole.USER);
  private final String text = seed.publicKey().value();

  static String mistyped(String key) {
    return key.substring(0, 20) + (key.charAt(20) == 'A' ? 'B' : 'A') + key.substring(21);
  }

  @Test
  void verifiesOnlyItsHoldersSignature() {
    var key = PublicNkey.parse(" " + text + "\n", KeyRole.USER);
    byte[] message = {1};

    assertThat(key.signed(message, seed.sign(message))).isTrue();
    assertThat(key.signed(message, Seed.generate(KeyRole.USER).sign(message))).isFalse();
    assertThat(key.signed(message, new byte[3])).isFalse();
  }

  @Test
  void namesAWrongRoleAndAWrongChecksum() {
    assertThatThrownBy(() -> PublicNkey.parse(text, KeyRole.ACCOUNT))
        .hasMessageContaining("public account nkey");
    assertThatThrownBy(() -> PublicNkey.parse(mistyped(text), KeyRole.USER))
        .hasMessageContaining("checksum");
  }

  @Test
  void hasOneSpelling() {
    for (var other : List.of(text.toLowerCase(Locale.ROOT), text + "=", "U-" + text.substring(1))) {
      assertThatThrownBy(() -> PublicNkey.parse(other, KeyRole.USER))
          .hasMessageContaining("56 characters");
    }
  }

  @Test
  void doesNotQuoteASeedGivenByMistake() {
    assertThatThrownBy(() -> PublicNkey.parse(seed.reveal(), KeyRole.USER))
        .hasMessageNotContaining(seed.reveal());
  }

  @Test
  void refusesThePointThatAnyoneCanSignFor() {
    assertThatThrownBy(
            () ->
                PublicNkey.parse(
                    "UAAQAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAABVBG", KeyRole.USER))
        .hasMessage("is not a usable Ed25519 key");
  }
}
