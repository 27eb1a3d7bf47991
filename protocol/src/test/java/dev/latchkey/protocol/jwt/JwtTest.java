package dev.latchkey.protocol.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.latchkey.protocol.Bytes;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JwtTest {
  private static final Instant NOW = Instant.ofEpochSecond(1_800_000_000);

  private final Seed signer = Seed.generate(KeyRole.ACCOUNT);
  private final PublicNkey user = Seed.generate(KeyRole.USER).publicKey();

  @Test
  void decodesWhatWasSigned() {
    var jwt = Jwt.decode(sign("Zoë"));

    assertThat(List.of(jwt.type(), jwt.name(), jwt.issuer(), jwt.subject(), jwt.issuedAt()))
        .isEqualTo(List.of("user", "Zoë", signer.publicKey(), user, NOW));
    assertThat(jwt.expiresAt()).isEmpty();
  }

  @Test
  void theIdFollowsThePayload() {
    assertThat(id(sign("a")))
        .matches("[A-Z2-7]{52}")
        .isEqualTo(id(sign("a")))
        .isNotEqualTo(id(sign("b")));
  }

  @Test
  void refusesAnotherPayloadOrAlgorithm() {
    var parts = sign("a").split("\\.", -1);
    var otherPayload = sign("b").split("\\.", -1)[1];
    var none = Bytes.base64Url("{\"alg\":\"none\"}".getBytes(UTF_8));

    assertThatThrownBy(() -> Jwt.decode(parts[0] + "." + otherPayload + "." + parts[2]))
        .hasMessageContaining("signature does not match");
    assertThatThrownBy(() -> Jwt.decode(none + "." + parts[1] + "."))
        .hasMessageContaining("algorithm");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a.b", "a.b.c.d", "..", "!.!.!", "e30.e30.e30"})
  void refusesWhatIsNoJwt(String text) {
    assertThatThrownBy(() -> Jwt.decode(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("JWT");
  }

  @Test
  void boundsTheSizeFirst() {
    assertThatThrownBy(() -> Jwt.decode("a".repeat((1 << 20) + 1))).hasMessageContaining("1 MiB");
  }

  private String sign(String name) {
    return Jwt.sign(Jwt.claims("user", user, name, NOW), signer, KeyRole.ACCOUNT);
  }

  private static String id(String jwt) {
    return Jwt.decode(jwt).payload().path("jti").asText();
  }
}
