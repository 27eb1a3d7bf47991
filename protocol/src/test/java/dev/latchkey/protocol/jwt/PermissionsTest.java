package dev.latchkey.protocol.jwt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.latchkey.protocol.Json;
import org.junit.jupiter.api.Test;

class PermissionsTest {
  @Test
  void writesNothingAsDenyAllBecauseAnEmptyListAllowsAll() {
    var json = Json.object();
    Permissions.publish("a.>").deny("a.b").writeTo(json);

    assertThat(json.path("pub")).hasToString("{\"allow\":[\"a.>\"],\"deny\":[\"a.b\"]}");
    assertThat(json.path("sub")).hasToString("{\"deny\":[\">\"]}");
  }
}
