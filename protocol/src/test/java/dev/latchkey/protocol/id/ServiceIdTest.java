package dev.latchkey.protocol.id;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.latchkey.protocol.Json;
import org.junit.jupiter.api.Test;

class ServiceIdTest {
  @Test
  void isCheckedTextInJson() {
    assertThat(Json.write(Json.read("\" bank \"", ServiceId.class))).isEqualTo("\"bank\"");
    assertThatThrownBy(() -> Json.read("\"bank.example\"", ServiceId.class))
        .hasMessage("not a valid ServiceId");
  }
}
