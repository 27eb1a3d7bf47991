package dev.latchkey.protocol.id;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;

/** An enclave's id, such as {@code us-east-1-i-0abc123def-1705312800}. */
public record EnclaveId(@JsonValue String value) {
  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public EnclaveId {
    value = SubjectToken.normalize(value);
  }

  @Override
  public String toString() {
    return value;
  }
}
