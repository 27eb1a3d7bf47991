package dev.latchkey.protocol.control;

import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.id.SubjectToken;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Whom a command is for.
 *
 * @param id the enclave's id or the member's GUID; null for all enclaves
 */
public record Target(Type type, @Nullable String id) {
  /** The kinds of target, each with the commands it takes. */
  public enum Type {
    GLOBAL,
    ENCLAVE,
    USER;

    public List<String> commands() {
      return switch (this) {
        case GLOBAL -> List.of("handlers.reload", "health.request", "shutdown");
        case ENCLAVE -> List.of("health.request", "metrics.request", "drain", "restart");
        case USER -> List.of("backup.request", "key.rotate", "session.invalidate");
      };
    }
  }

  public Target {
    if ((type == Type.GLOBAL) != (id == null)) {
      throw new IllegalArgumentException(
          "needs an id for an enclave or a user, and none for global");
    }
    id = id == null ? null : SubjectToken.normalize(id);
  }

  /** The subject on which a command for this target travels. */
  public String subject(String command) {
    return "Control." + Json.name(type) + (id == null ? "" : "." + id) + "." + command;
  }
}
