package dev.latchkey.protocol.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.latchkey.protocol.Bytes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ControlPublicKeyTest {
  private static final byte[] MESSAGE = {1, 2, 3};

  private final ControlKey key = ControlKey.generate();

  @Test
  void acceptsOnlyItsOwnKeysSignatureOfTheSameMessage() {
    var publicKey = new ControlPublicKey(key.publicKey() + "\n");

    assertThat(publicKey.signed(MESSAGE, key.sign(MESSAGE))).isTrue();
    assertThat(publicKey.signed(new byte[] {1, 2}, key.sign(MESSAGE))).isFalse();
    assertThat(publicKey.signed(MESSAGE, ControlKey.generate().sign(MESSAGE))).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "AAAA", "not base64"})
  void aMalformedSignatureIsSimplyWrong(String signature) {
    assertThat(key.publicKey().signed(MESSAGE, signature)).isFalse();
  }

  @Test
  void refusesARawKey() {
    assertThatThrownBy(() -> new ControlPublicKey(Bytes.base64(new byte[32])))
        .hasMessageContaining("SPKI DER");
  }
}
