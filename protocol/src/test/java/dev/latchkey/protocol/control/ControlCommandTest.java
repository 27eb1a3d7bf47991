package dev.latchkey.protocol.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.latchkey.protocol.Json;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class ControlCommandTest {
  @Test
  void publishesTheSignedTextInWholeSecondsWithItsSignatureAdded() {
    var key = ControlKey.generate();
    var at = Instant.parse("2026-01-01T00:00:00.120Z");
    var command =
        new ControlCommand(
            "c-1",
            "shutdown",
            new Target(Target.Type.GLOBAL, null),
            Json.object(),
            at,
            "admin",
            at.plusSeconds(60));
    var fields =
        """
        {"command":"shutdown","command_id":"c-1","expires_at":"2026-01-01T00:01:00Z",\
        "issued_at":"2026-01-01T00:00:00Z","issued_by":"admin","params":{},"target":{"type":"global"}\
        """;

    assertThat(command.sign(key))
        .asString(UTF_8)
        .isEqualTo(fields + ",\"signature\":\"" + key.sign((fields + "}").getBytes(UTF_8)) + "\"}");
  }
}
