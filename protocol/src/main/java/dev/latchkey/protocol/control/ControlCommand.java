package dev.latchkey.protocol.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.protocol.Json;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** The seven fields of a control command that its signature covers. */
public record ControlCommand(
    String commandId,
    String command,
    Target target,
    ObjectNode params,
    Instant issuedAt,
    String issuedBy,
    Instant expiresAt) {

  /** How long after it is issued a command may expire, at most. */
  public static final Duration MAX_LIFETIME = Duration.ofMinutes(5);

  public ControlCommand {
    // Go trims zeros from a fraction when it writes a time it has parsed. Whole seconds read the
    // same whether an enclave keeps these as times or as text.
    issuedAt = issuedAt.truncatedTo(ChronoUnit.SECONDS);
    expiresAt = expiresAt.truncatedTo(ChronoUnit.SECONDS);
  }

  public String subject() {
    return target.subject(command);
  }

  /**
   * The message to publish: the signed text itself, with {@code signature} added.
   *
   * @throws IllegalArgumentException if a value has no canonical form
   */
  public byte[] sign(ControlKey key) {
    var text = CanonicalForm.of(Json.tree(this));
    var signature = key.sign(text.getBytes(UTF_8));
    return (text.substring(0, text.length() - 1) + ",\"signature\":\"" + signature + "\"}")
        .getBytes(UTF_8);
  }
}
