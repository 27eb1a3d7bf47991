package dev.latchkey.protocol.broadcast;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import org.junit.jupiter.api.Test;

class BroadcastTest {
  @Test
  void eachTypeHasItsSubject() {
    assertThat(Arrays.stream(Broadcast.Type.values()).map(Broadcast.Type::subject))
        .containsExactly(
            "Broadcast.system.announcement", "Broadcast.security.alert", "Broadcast.admin.message");
  }

  @Test
  void theSignatureCoversALabelTheSubjectAndThePayload() {
    assertThat(Broadcast.signedBytes("Broadcast.admin.message", "{}".getBytes(UTF_8)))
        .asString(UTF_8)
        .isEqualTo("latchkey-broadcast\nBroadcast.admin.message\n{}");
  }
}
