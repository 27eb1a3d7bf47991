package dev.latchkey.protocol.id;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;

/** A member's GUID. */
public record MemberId(@JsonValue String value) {
  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  public MemberId {
    value = SubjectToken.normalize(value);
  }

  /** The namespace of the member's own app and vault. */
  public String ownerSpace() {
    return "OwnerSpace." + value;
  }

  /** The namespace in which others reach the member. */
  public String messageSpace() {
    return "MessageSpace." + value;
  }

  @Override
  public String toString() {
    return value;
  }
}
