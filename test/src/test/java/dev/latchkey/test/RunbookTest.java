package dev.latchkey.test;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.latchkey.common.keys.OperatorKeys;
import dev.latchkey.common.keys.SecretName;
import dev.latchkey.local.enclave.ExampleEnclave;
import dev.latchkey.local.enclave.LocalEnclave;
import dev.latchkey.protocol.jwt.Creds;
import dev.latchkey.protocol.jwt.KeyRole;
import dev.latchkey.protocol.jwt.Seed;
import dev.latchkey.test.harness.Issued;
import dev.latchkey.test.harness.Manual;
import dev.latchkey.test.harness.Phone;
import dev.latchkey.test.harness.PlatformExamples;
import dev.latchkey.test.harness.Stack;
import dev.latchkey.test.harness.Unchecked;
import dev.latchkey.vaultkit.AppClient;
import dev.latchkey.vaultkit.Identity;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands of docs/runbook.md as they stand there. */
class RunbookTest {
  private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|\\S+");
  private static Stack stack;

  @TempDir Path dir;
  private final Phone phone = stack.phone().enroll();
  private final Phone bystander = stack.phone().enroll();
  private final Map<String, Object> values = new HashMap<>(Map.of("$GUID", phone.id));

  @BeforeAll
  static void start() {
    stack = Stack.start(options -> options.withEnvironment(RotationTest.SHORT_CACHES));
  }

  @AfterAll
  static void stop() {
    stack.close();
  }

  @AfterEach
  void nobodyElseIsHarmed() {
    assertThat(stack.connects(bystander.bootstrap)).isTrue();
  }

  @Test
  void aStolenDevice() throws Exception {
    var blocks = blocks("A stolen device");
    var thief = stack.connect(phone.bootstrap);
    try (var unused = LocalEnclave.start(stack.local, ExampleEnclave.ID, stack.local.nodes())) {
      AppClient.bootstrap(
          thief.connection(),
          phone.id,
          null,
          Identity.Verifier.pinned(LocalEnclave.identity(stack.local).publicKey()),
          Duration.ofSeconds(30));
      run(blocks.get(0));
    }
    thief.awaitDrop();
    phone.api.post("/vault/nats/token", "client_type", "app").refused(409, "account_suspended");

    run(blocks.get(1));
    assertThat(List.of(phone.bootstrap, phone.token("app")))
        .map(stack::connects)
        .containsExactly(false, true);

    run(blocks.get(2));
    assertThat(stack.connects(phone.enroll().bootstrap)).isTrue();
  }

  @Test
  void aLeakedCredential() throws IOException {
    var blocks = blocks("A leaked credential");
    var leaked = phone.token("app");
    var heir = phone.refresh(leaked);
    var scoped = Seed.generate(KeyRole.ACCOUNT);
    var enclave = stack.enclave("leaky");
    enclave
        .post(
            "/enclave/members/" + phone.id + "/signing-keys",
            "role",
            "caller",
            "public_key",
            scoped.publicKey())
        .enforced();
    var contact = Issued.signedBy(scoped, phone.ledger().publicKey(), null);
    var control = Issued.of(stack.admin().post("/admin/nats/control-token").ok());
    var others =
        List.of(
            phone.bootstrap,
            contact,
            control,
            PlatformExamples.activeService(stack, "bank"),
            Issued.of(
                enclave.post("/enclave/credentials", "enclave_id", "leaky").ok().path("routing")));
    values.putAll(
        Map.of(
            "$CREDS_FILE",
            Files.writeString(dir.resolve("leaked"), leaked.creds().reveal()),
            "$TOKEN_ID",
            leaked.tokenId(),
            "$USER_PUBLIC_KEY",
            contact.seed().publicKey(),
            "$SERVICE_ID",
            "bank",
            "$NEW_CREDS",
            dir.resolve("new"),
            "$CONTROL_TOKEN_ID",
            control.tokenId(),
            "$ENCLAVE_ID",
            "leaky"));
    stack.cli("system-creds", "--out", dir.resolve("system")).ok();

    run(blocks.get(0));
    assertThat(List.of(leaked, heir)).noneMatch(stack::connects);
    assertThat(others).allMatch(stack::connects);

    run(blocks.get(1));
    assertThat(others).noneMatch(stack::connects);
    assertThat(Stream.of("system", "new"))
        .map(
            name ->
                stack.connects(
                    Creds.parse(Unchecked.get(() -> Files.readString(dir.resolve(name)))), 0))
        .containsExactly(false, true);
  }

  @Test
  void aCompromisedOperatorKey() {
    var stolen = stack.local.operator().secrets.latest(SecretName.OPERATOR, OperatorKeys.class);

    var forged = stack.forge(stolen, phone.id);
    assertThat(stack.connects(forged)).isTrue();
    values.put("$IDENTITY_FILE", stack.local.dir().resolve("operator.nk"));

    blocks("A compromised operator key").forEach(this::run);

    assertThat(List.of(forged, phone.bootstrap)).map(stack::connects).containsExactly(false, true);
  }

  @Test
  void theOtherKeys() {
    var before = stack.cli("rotate", "control", "show").ok().out();
    var underWay = stack.phone().start();

    blocks("The other keys").forEach(this::run);
    stack.cli("doctor").ok();

    assertThat(stack.cli("rotate", "control", "show").ok().out())
        .isNotEqualTo(before)
        .hasSameSizeAs(before);
    assertThat(stack.connects(underWay.authenticate().bootstrap())).isTrue();
  }

  private static List<String> blocks(String heading) {
    return Manual.blocks(Manual.section("runbook", heading));
  }

  private void run(String block) {
    block
        .lines()
        .map(line -> line.replaceFirst("#.*", "").strip())
        .forEach(
            line -> {
              if (line.equals("restart_servers")) {
                RotationTest.restart(stack, 0);
              } else {
                assertThat(line).startsWith("latchkey ");
                stack
                    .cli(
                        WORD.matcher(line)
                            .results()
                            .skip(1)
                            .map(word -> requireNonNullElse(word.group(1), word.group()))
                            .map(word -> word.startsWith("$") ? values.get(word) : word)
                            .toArray())
                    .ok();
              }
            });
    // The functions' caches run out.
    stack.clock().advance(Duration.ofSeconds(3));
  }
}
