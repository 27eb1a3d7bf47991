package dev.latchkey.vaultkit;

import static dev.latchkey.vaultkit.Checks.assertRefused;
import static dev.latchkey.vaultkit.Checks.bytes;
import static dev.latchkey.vaultkit.Checks.schemaErrors;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.control.CanonicalForm;
import dev.latchkey.protocol.control.ControlCommand;
import dev.latchkey.protocol.control.ControlKey;
import dev.latchkey.protocol.control.Target;
import dev.latchkey.protocol.id.EnclaveId;
import dev.latchkey.vaultkit.RefusedException.Reason;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ControlVerifierTest {
  private static final EnclaveId SELF = new EnclaveId("enclave-1");
  private static final String SUBJECT = "Control.user.member-1.key.rotate";

  private final TestClock clock = new TestClock();
  private final ControlKey key = ControlKey.generate();
  private final ControlKey previousKey = ControlKey.generate();
  private final ControlVerifier verifier =
      new ControlVerifier(
          SELF,
          List.of(key.publicKey(), previousKey.publicKey()),
          ReplayGuard.inMemory((member, id, at) -> {}, clock),
          clock);
  private final ControlCommand command = command(new Target(Target.Type.USER, "member-1"), 0, 300);

  @Test
  void acceptsASignedCommandOnce() throws Exception {
    assertThat(verifier.verify(SUBJECT, command.sign(key))).isEqualTo(command);
    assertRefused(Reason.REPEATED, () -> verifier.verify(SUBJECT, command.sign(key)));
    assertThat(schemaErrors("control-command", command.sign(key))).isEmpty();
  }

  @Test
  void acceptsThePreviousKeyAndNoOther() throws Exception {
    assertRefused(
        Reason.NOT_AUTHENTIC, () -> verifier.verify(SUBJECT, command.sign(ControlKey.generate())));
    assertThat(verifier.verify(SUBJECT, command.sign(previousKey))).isEqualTo(command);
  }

  @Test
  void spacingOrderAndUnsignedFieldsChangeNothing() throws Exception {
    var rewritten =
        Json.tree(command).put("signature", signed().path("signature").asText()).put("force", true);

    assertThat(verifier.verify(SUBJECT, bytes(rewritten.toPrettyString()))).isEqualTo(command);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''            | command_id | "another"
          ''            | command    | "session.invalidate"
          ''            | issued_at  | "2020-01-01T00:00:00Z"
          ''            | issued_by  | "another"
          ''            | expires_at | "2099-01-01T00:00:00Z"
          ''            | params     | {}
          /target       | type       | "enclave"
          /target       | id         | "member-2"
          /target       | id         | ""
          /params       | added      | null
          /params/scope | depth      | 3
          /params/scope | depth      | "2"
          /params/scope | keys       | ["b", "a"]
          ''            | signature  | ""
          ''            | signature  | null
          ''            | signature  | "not base64"
          """)
  void changingAnySignedFieldFailsVerification(String parent, String field, String value) {
    var changed = signed();
    ((ObjectNode) changed.at(parent)).set(field, Json.read(value));

    assertRefused(Reason.NOT_AUTHENTIC, () -> verifier.verify(SUBJECT, Json.bytes(changed)));
  }

  @Test
  void anUnsignedCommandIsNeverAccepted() {
    assertRefused(Reason.NOT_AUTHENTIC, () -> verifier.verify(SUBJECT, Json.bytes(command)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "null", "[]", "{", "{\"signature\":\"x\"}", "{\"a\":1,\"a\":2}"})
  void refusesWhatIsNoCommand(String text) {
    assertRefused(Reason.MALFORMED, () -> verifier.verify(SUBJECT, bytes(text)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Control.user.member-2.key.rotate",
        "Control.user.member-1.session.invalidate",
        "Control.global.key.rotate"
      })
  void aCopyOnAnotherSubjectIsRefusedAndDoesNotUseUpTheId(String subject) throws Exception {
    assertRefused(Reason.MISDIRECTED, () -> verifier.verify(subject, command.sign(key)));
    assertThat(verifier.verify(SUBJECT, command.sign(key))).isEqualTo(command);
  }

  @Test
  void refusesAnotherEnclavesCommand() {
    var other = command(new Target(Target.Type.ENCLAVE, "enclave-2"), 0, 300);

    assertRefused(Reason.MISDIRECTED, () -> verifier.verify(other.subject(), other.sign(key)));
  }

  @ParameterizedTest
  @CsvSource({"60,360", "-360,-60"})
  void allowsAMinuteOfSkew(int issued, int expires) throws Exception {
    var skewed = command(command.target(), issued, expires);

    assertThat(verifier.verify(SUBJECT, skewed.sign(key))).isEqualTo(skewed);
  }

  @ParameterizedTest
  @CsvSource({"61,361,STALE", "-361,-61,STALE", "0,301,MALFORMED", "10,0,MALFORMED"})
  void refusesACommandOutsideItsLifetime(int issued, int expires, Reason reason) {
    assertRefused(
        reason,
        () -> verifier.verify(SUBJECT, command(command.target(), issued, expires).sign(key)));
  }

  @Test
  void readsANilMapFromGoAsNoParams() throws Exception {
    var json = Json.tree(command).putNull("params");
    json.put("signature", key.sign(bytes(CanonicalForm.of(json))));

    assertThat(verifier.verify(SUBJECT, Json.bytes(json)).params()).isEmpty();
  }

  private ObjectNode signed() {
    return (ObjectNode) Json.read(command.sign(key));
  }

  private ControlCommand command(Target target, int issued, int expires) {
    var params =
        (ObjectNode)
            Json.read("{\"why\":\"<a&b>\",\"scope\":{\"keys\":[\"a\",\"b\"],\"depth\":2}}");
    var now = clock.instant();
    return new ControlCommand(
        "command-1",
        "key.rotate",
        target,
        params,
        now.plusSeconds(issued),
        "admin",
        now.plusSeconds(expires));
  }
}
