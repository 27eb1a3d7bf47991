package dev.latchkey.protocol.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TargetTest {
  @ParameterizedTest
  @CsvSource({
    "GLOBAL,,Control.global.a.b",
    "ENCLAVE,e-1,Control.enclave.e-1.a.b",
    "USER,m-1,Control.user.m-1.a.b"
  })
  void namesItsSubject(Target.Type type, String id, String subject) {
    assertThat(new Target(type, id).subject("a.b")).isEqualTo(subject);
  }

  @ParameterizedTest
  @CsvSource({"GLOBAL,e-1", "ENCLAVE,", "USER,", "USER,*"})
  void refusesAnIdThatDoesNotFit(Target.Type type, String id) {
    assertThatThrownBy(() -> new Target(type, id)).isInstanceOf(IllegalArgumentException.class);
  }
}
