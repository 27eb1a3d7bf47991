package dev.latchkey.local.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.local.LocalStack;
import dev.latchkey.local.StackOptions;
import dev.latchkey.local.StartFailure;
import dev.latchkey.local.enclave.ExampleEnclave;
import dev.latchkey.local.enclave.LocalEnclave;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.id.MemberId;
import dev.latchkey.vaultkit.AppClient;
import dev.latchkey.vaultkit.Credential;
import dev.latchkey.vaultkit.Identity;
import dev.latchkey.vaultkit.Response;
import io.nats.client.AuthenticationException;
import io.nats.client.Connection;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;

/**
 * {@code scripts/demo}. Every step makes real calls on a stack of its own, and fails unless what it
 * says happened.
 */
public final class Demo {
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final LocalStack stack;
  private final PrintStream out;
  private final MemberId member = new MemberId(UUID.randomUUID().toString());
  private final Caller anyone;
  private final Caller browser;
  private final Caller admin;
  private int step;

  private Demo(LocalStack stack, PrintStream out) {
    this.stack = stack;
    this.out = out;
    anyone = new Caller(stack.apiUrl(), null, out);
    browser = anyone.withToken(stack.token(member.value(), null, List.of()));
    admin = anyone.withToken(stack.token("demo-admin", null, List.of("admin")));
  }

  public static void main(String[] args) throws IOException {
    if (args.length > 0) {
      System.err.println("scripts/demo takes no arguments; scripts/dev runs a stack that stays up");
      System.exit(2);
    }
    var out = new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8);
    var dir = Files.createTempDirectory("latchkey-demo");
    out.println(
        "Starting nats-server, DynamoDB's stand-in, the Lambda handlers and an example enclave...");
    int exit = 0;
    try (var stack = LocalStack.start(StackOptions.in(dir).unattendedOn(0).discardingState())) {
      new Demo(stack, out).run();
      out.println("\nEvery step happened. scripts/dev runs a stack to try for yourself.");
    } catch (Exception e) {
      System.err.println(
          "latchkey: the demo failed: " + (e instanceof StartFailure ? e.getMessage() : e));
      exit = 1;
    }
    System.exit(exit);
  }

  private void run() throws Exception {
    var enrolling = authenticate(start());
    var bootstrapped = meetTheVault(enrolling);
    var credential = bootstrapped.credential();
    say("The phone finalizes, and connects with its app credential.");
    note("status: " + enrolling.post("/vault/enroll/finalize", Map.of()).path("status").asText());
    var vaultCredential =
        Credential.of(browser.post("/vault/nats/token", Map.of("client_type", "vault")));
    try (var app = new Witness(credential);
        var vault = new Witness(vaultCredential)) {
      setPin(new AppClient(app::connection, bootstrapped.session()));
      broadcast(vault);
      trespass(app);
      command();
      revoke(app, credential);
    }
  }

  private JsonNode start() throws Exception {
    say("A member signs in and starts enrollment.");
    var started = browser.post("/vault/enroll/start", Map.of());
    out.println(TerminalQr.draw(started.path("qr_code_data").asText()));
    note("or type the code " + started.path("enrollment_code").asText());
    return started.path("qr_data");
  }

  private Caller authenticate(JsonNode scanned) throws Exception {
    say("A phone scans the code and authenticates. A second phone is too late.");
    Function<String, Map<String, ?>> phone =
        device ->
            Map.of(
                "session_token",
                scanned.path("session_token"),
                "device_id",
                device,
                "device_type",
                "ios");
    var token =
        anyone
            .post("/vault/enroll/authenticate", phone.apply("demo-phone"))
            .path("enrollment_token")
            .asText();
    note(
        anyone
            .post("/vault/enroll/authenticate", phone.apply("another-phone"), 409)
            .path("message")
            .asText());
    return anyone.withToken(token);
  }

  private AppClient.Bootstrapped meetTheVault(Caller enrolling) throws Exception {
    say("The phone gets a NATS account and a bootstrap credential, and connects.");
    try (var first =
        new Witness(Credential.of(enrolling.post("/vault/enroll/nats-bootstrap", Map.of())))) {
      note("connected to nats-server " + first.connection().getServerInfo().getVersion());
      say(
          "Over NATS it asks its vault, in the enclave "
              + ExampleEnclave.ID
              + ", for full credentials.");
      var bootstrapped =
          AppClient.bootstrap(
              first.connection(),
              member,
              "demo-phone",
              Identity.Verifier.pinned(LocalEnclave.identity(stack).publicKey()),
              PATIENCE);
      note(
          "the enclave's identity signed the key exchange; got "
              + bootstrapped.credential().tokenId());
      return bootstrapped;
    }
  }

  private void setPin(AppClient app) throws Exception {
    say("App and vault exchange an encrypted message.");
    var response = app.call("pin", "2468".getBytes(UTF_8), PATIENCE);
    require(response.status() == Response.Status.SUCCESS, "the vault refused the PIN");
    note("pin -> " + new String(response.payload(), UTF_8));
  }

  private void broadcast(Witness vault) throws Exception {
    say("An admin broadcasts to every vault.");
    var subscription = vault.connection().subscribe("Broadcast.>");
    vault.connection().flush(PATIENCE);
    var sent =
        admin.post(
            "/admin/broadcasts",
            Map.of(
                "type",
                "system_announcement",
                "priority",
                "normal",
                "title",
                "Welcome",
                "message",
                "Hello, every vault."));
    var message = subscription.nextMessage(PATIENCE);
    require(
        message != null
            && Json.read(message.getData()).path("broadcast_id").equals(sent.path("broadcast_id")),
        "the broadcast did not reach the vault");
    note(
        "the vault hears on "
            + message.getSubject()
            + ": "
            + Json.read(message.getData()).path("message"));
  }

  private void trespass(Witness app) throws Exception {
    say("The app tries to listen to another member.");
    app.connection().subscribe("OwnerSpace.someone-else.forApp.>");
    var error = app.nextError(PATIENCE);
    require(
        error.toLowerCase(Locale.ROOT).startsWith("permissions violation"),
        "the server said " + error);
    note("nats-server: " + error);
  }

  private void command() throws Exception {
    say("An admin sends a signed control command.");
    var sent =
        admin.post(
            "/admin/control/commands",
            Map.of("command", "health.request", "target", Map.of("type", "global")));
    require(sent.at("/replies/0/status").asText().equals("ok"), "no enclave answered");
    note(sent.at("/replies/0").toString());
  }

  private void revoke(Witness app, Credential credential) throws Exception {
    say("The phone is stolen. An admin revokes its token.");
    require(
        app.connection().getStatus() == Connection.Status.CONNECTED, "the app was not connected");
    long asked = System.nanoTime();
    var answer =
        admin.post(
            "/admin/nats/revoke-token",
            Map.of("user_guid", member, "token_id", credential.tokenId(), "reason", "stolen"));
    note(
        "enforced: %s, confirmed by %s server"
            .formatted(answer.path("enforced"), answer.path("servers_confirmed")));
    note(
        String.format(
            Locale.ROOT,
            "the live connection dropped %.0f ms after the request was sent (this function's first)",
            (app.closedAt(PATIENCE) - asked) / 1e6));
    try (var unused = new Witness(credential)) {
      throw new IllegalStateException("the revoked credential connected again");
    } catch (AuthenticationException refused) {
      note("connecting again: " + refused.getMessage());
    }
  }

  private void say(String what) {
    out.printf("%n%d. %s%n", ++step, what);
  }

  private void note(String detail) {
    out.println("   " + detail);
  }

  private static void require(boolean happened, String otherwise) {
    if (!happened) {
      throw new IllegalStateException(otherwise);
    }
  }
}
