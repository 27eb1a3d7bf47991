package dev.latchkey.protocol.id;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.latchkey.protocol.Json;
import org.junit.jupiter.api.Test;

class EnclaveIdTest {
  @Test
  void isCheckedTextInJson() {
    var text = "\"us-east-1-i-0abc123def-1705312800\"";

    assertThat(Json.write(Json.read(text, EnclaveId.class))).isEqualTo(text);
    assertThatThrownBy(() -> Json.read("\"a.>\"", EnclaveId.class))
        .hasMessage("not a valid EnclaveId");
  }
}
