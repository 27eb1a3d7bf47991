package dev.latchkey.protocol.id;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;

/** A third-party service's id. */
public record ServiceId(@JsonValue String value) {
  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public ServiceId {
    value = SubjectToken.normalize(value);
  }

  @Override
  public String toString() {
    return value;
  }
}
