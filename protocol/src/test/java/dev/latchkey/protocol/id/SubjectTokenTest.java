package dev.latchkey.protocol.id;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SubjectTokenTest {
  @Test
  void stripsSpacesAndLowersOnlyUuids() {
    assertThat(SubjectToken.normalize(" Member_1 ")).isEqualTo("Member_1");
    assertThat(SubjectToken.normalize("7F3C2A9E-5B1D-4E8A-9C60-2D4F6A8B0C1E"))
        .isEqualTo("7f3c2a9e-5b1d-4e8a-9c60-2d4f6a8b0c1e");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", " ", "a.b", "*", ">", "a b", "a\nb", "é", "$SYS", "{{name()}}"})
  void refusesWhatCouldChangeASubject(String id) {
    assertThatThrownBy(() -> SubjectToken.normalize(id)).hasMessageStartingWith("must be 1 to 64");
  }

  @Test
  void takesSixtyFourCharactersAndNoMore() {
    assertThat(SubjectToken.normalize("a".repeat(64))).hasSize(64);
    assertThatThrownBy(() -> SubjectToken.normalize("a".repeat(65)))
        .hasMessageStartingWith("must be 1 to 64");
  }
}
