package dev.latchkey.protocol.jwt;

/** What an nkey identifies. */
public enum KeyRole {
  OPERATOR('O'),
  ACCOUNT('A'),
  USER('U');

  private final char prefix;

  KeyRole(char prefix) {
    this.prefix = prefix;
  }

  char prefix() {
    return prefix;
  }

  static KeyRole of(char prefix) {
    for (var role : values()) {
      if (role.prefix == prefix) {
        return role;
      }
    }
    throw new IllegalArgumentException("is not an operator, account or user nkey");
  }
}
