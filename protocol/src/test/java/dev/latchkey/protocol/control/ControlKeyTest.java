package dev.latchkey.protocol.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.security.KeyFactory;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import org.junit.jupiter.api.Test;

class ControlKeyTest {
  private final ControlKey key = ControlKey.generate();

  @Test
  void theJdkReadsThePublicKeyAndVerifiesTheSignature() throws Exception {
    var message = "message".getBytes(UTF_8);
    var spki = new X509EncodedKeySpec(Base64.getDecoder().decode(key.publicKey().value()));
    var verifier = Signature.getInstance("Ed25519");
    verifier.initVerify(KeyFactory.getInstance("Ed25519").generatePublic(spki));
    verifier.update(message);

    assertThat(verifier.verify(Base64.getDecoder().decode(key.sign(message)))).isTrue();
  }

  @Test
  void survivesStorageAndDoesNotPrintItself() {
    assertThat(ControlKey.parse(key.reveal()).publicKey()).isEqualTo(key.publicKey());
    assertThat(key.toString()).doesNotContain(key.reveal());
  }
}
