package dev.latchkey.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.common.runtime.Backoff;
import dev.latchkey.functions.route.Route;
import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.jwt.Creds;
import dev.latchkey.protocol.jwt.KeyRole;
import dev.latchkey.protocol.jwt.Seed;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "enroll",
    description =
        "Play the phone: enroll with a short code, and write the app's creds file. It cannot pass device attestation.")
final class Enroll implements Runnable {
  @Parameters(
      paramLabel = "CODE",
      arity = "1..2",
      description = "The code that the member sees, such as ABCD-2345.")
  List<String> code = new ArrayList<>();

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Where the credential goes; by default app.creds.")
  Path file = Path.of("app.creds");

  @Option(
      names = "--password-hash",
      paramLabel = "TEXT",
      interactive = true,
      arity = "0..1",
      description = "If the enrollment was started with one. Without a value it is asked for.")
  @Nullable String passwordHash;

  private final Cli cli;

  Enroll(Cli cli) {
    this.cli = cli;
  }

  @Override
  public void run() {
    var api = new HttpApi(cli.apiUrl(), null);
    var summary = Json.object().put("creds_file", file.toString());
    UserFiles.writeSecret(
        file,
        () -> {
          var key = Seed.generate(KeyRole.USER);
          var credential = enroll(api, key);
          Stream.of("user_guid", "token_id", "nats_endpoint", "expires_at", "permissions")
              .forEach(field -> summary.set(field, credential.get(field)));
          return new Creds(credential.path("nats_jwt").asText(), key).reveal();
        });
    cli.print(summary);
  }

  /** The keys are made here, and only their public halves are sent. */
  private JsonNode enroll(Api api, Seed appKey) {
    var device = "latchkey-cli-" + Bytes.randomHex(6);
    var invitation =
        repeating(
            api,
            new Call(Route.RESOLVE_CODE)
                .with("enrollment_code", String.join("", code))
                .with("device_id", device)
                .with("device_type", "android"));
    var authenticated =
        repeating(
            api,
            new Call(Route.AUTHENTICATE)
                .with("session_token", invitation.get("session_token"))
                .with("device_id", device)
                .with("device_type", "android")
                .with("device_name", "latchkey enroll")
                .with("password_hash", passwordHash));
    var bearer = "Bearer " + authenticated.path("enrollment_token").asText();
    var firstKey = Seed.generate(KeyRole.USER);
    var jwt =
        repeating(
                api,
                new Call(Route.NATS_BOOTSTRAP)
                    .header("authorization", bearer)
                    .with("user_public_key", firstKey.publicKey()))
            .path("nats_jwt")
            .asText();
    repeating(api, new Call(Route.FINALIZE).header("authorization", bearer));
    long now = Instant.now().getEpochSecond();
    var proof =
        firstKey.sign(
            ("latchkey-refresh\n" + jwt + "\n" + now + "\n" + appKey.publicKey()).getBytes(UTF_8));
    return repeating(
        api,
        new Call(Route.REFRESH_TOKEN)
            .with("nats_jwt", jwt)
            .with("timestamp", now)
            .with("signature", Bytes.base64Url(proof))
            .with("user_public_key", appKey.publicKey()));
  }

  /** Every step is safe to repeat, and starting over would need a new code. */
  private static JsonNode repeating(Api api, Call call) {
    for (int attempt = 1; ; attempt++) {
      try {
        return api.send(call).body();
      } catch (Failure failure) {
        if (failure.exit != Exit.UNAVAILABLE
            || failure.code.equals("rate_limited")
            || attempt == 3) {
          throw failure;
        }
        Backoff.pause(attempt + 5);
      }
    }
  }
}
