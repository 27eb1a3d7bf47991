package dev.latchkey.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.common.Backend;
import dev.latchkey.common.account.Account;
import dev.latchkey.common.account.Layout;
import dev.latchkey.common.attestation.PolicySource;
import dev.latchkey.common.attestation.StoredRevocations;
import dev.latchkey.common.keys.ControlKeys;
import dev.latchkey.common.keys.EnrollmentKeys;
import dev.latchkey.common.keys.OperatorKeys;
import dev.latchkey.common.keys.SecretName;
import dev.latchkey.common.keys.Secrets;
import dev.latchkey.common.nats.Bus;
import dev.latchkey.common.nats.Connections;
import dev.latchkey.common.nats.Deployment;
import dev.latchkey.common.nats.NatsUnavailable;
import dev.latchkey.common.platform.PlatformAccount;
import dev.latchkey.common.platform.PlatformHolder;
import dev.latchkey.common.runtime.Lazy;
import dev.latchkey.common.runtime.Misconfigured;
import dev.latchkey.common.runtime.Setting;
import dev.latchkey.common.table.Range;
import dev.latchkey.common.table.TableSchema;
import dev.latchkey.functions.route.Route;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.jwt.Creds;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine.Command;

@Command(
    name = "doctor",
    description =
        "Check the secrets, KMS, the table and NATS, and connect with a fresh credential.")
final class Doctor implements Callable<Integer> {
  private final Cli cli;
  private final List<JsonNode> checks = new ArrayList<>();

  Doctor(Cli cli) {
    this.cli = cli;
  }

  @Override
  public Integer call() {
    var backend = cli.backend();
    var secrets = backend.secrets;
    check(
        "operator key",
        () ->
            "signs as "
                + secrets.latest(SecretName.OPERATOR, OperatorKeys.class).signer().publicKey());
    check(
        "enrollment key",
        () ->
            secrets.latest(SecretName.ENROLLMENT, EnrollmentKeys.class).accepted().size()
                + " accepted");
    check("control key", () -> controlKey(secrets));
    check("attestation", () -> attestation(backend));
    check("table", () -> table(backend));
    check(
        "kms",
        () -> {
          var account = Account.create(Account.newIdentity(), backend.keyrings.get());
          account.open(backend.keyrings.get());
          return "seals and opens";
        });
    for (var deployment : backend.deployments) {
      for (var user : Bus.User.values()) {
        check(
            "nats " + deployment.name() + " as " + Json.name(user),
            () -> {
              backend.bus.check(deployment, user);
              return "connects";
            });
      }
    }
    check("servers", () -> servers(backend));
    var probe = new Lazy<>(() -> backend.platformUsers().issueProbe(cli.actor()).creds());
    for (var deployment : backend.deployments) {
      deployment
          .urls()
          .forEach(
              url ->
                  check(
                      "fresh credential at " + url,
                      () -> connect(backend, deployment, url, probe.get())));
    }
    check(
        "api",
        () ->
            new HttpApi(cli.apiUrl(), null)
                .send(new Call(Route.HEALTH))
                .body()
                .path("status")
                .asText());
    boolean healthy = checks.stream().allMatch(check -> check.path("result").asText().equals("ok"));
    cli.print(
        Map.of("healthy", healthy, "checks", checks),
        Tables.rows(checks, "check", "result", "detail"));
    return healthy ? Exit.OK : Exit.FAILED;
  }

  private void check(String name, Supplier<String> detail) {
    var check = Json.object().put("check", name);
    try {
      checks.add(check.put("result", "ok").put("detail", detail.get()));
    } catch (RuntimeException e) {
      checks.add(check.put("result", "failed").put("detail", e.getMessage()));
    }
  }

  private static String controlKey(Secrets secrets) {
    var key = secrets.latest(SecretName.CONTROL, ControlKeys.class).signer().publicKey();
    if (!secrets
        .latest(SecretName.CONTROL_PUBLIC, ControlKeys.Published.class)
        .keys()
        .contains(key)) {
      throw new Misconfigured("enclaves are not told of the key that signs; rotate it");
    }
    return "signs as " + key;
  }

  private static String attestation(Backend backend) {
    var source = new PolicySource(backend.settings, backend.secrets);
    source.policy();
    if (source.acceptsAndroidKeys()
        && new StoredRevocations(backend.table, backend.settings, backend.clock)
            .get()
            .filter(list -> !list.staleAt(backend.clock.instant()))
            .isEmpty()) {
      throw new Misconfigured(
          "Google's revocation list is missing or stale; run `latchkey attestation fetch-revocations`");
    }
    return backend.settings.flag(Setting.REQUIRE_DEVICE_ATTESTATION) ? "required" : "not required";
  }

  private static String table(Backend backend) {
    var platform = backend.secrets.get(SecretName.OPERATOR, OperatorKeys.class).platform();
    for (var role : Layout.OfPlatform.values()) {
      if (!PlatformAccount.existing(backend.platform.get(PlatformHolder.key(role)).orElse(null))
          .ledger()
          .publicKey()
          .equals(role.key(platform))) {
        throw new Misconfigured(
            "the table and the operator secret are from different installations");
      }
    }
    Stream.of(TableSchema.Index.values())
        .forEach(index -> backend.table.entries(index, "doctor", Range.ALL, 1));
    return "has the platform accounts and the indexes";
  }

  private static String servers(Backend backend) {
    int present = backend.resolver.census().present();
    int expected = backend.resolver.expectedServers();
    int trusting =
        backend
            .resolver
            .trusting(
                backend.secrets.get(SecretName.OPERATOR, OperatorKeys.class).signer().publicKey())
            .servers();
    var detail =
        "%d of %d answer, and %d trust the operator key".formatted(present, expected, trusting);
    if (present < expected || trusting < expected) {
      throw new Misconfigured(detail);
    }
    return detail;
  }

  private static String connect(Backend backend, Deployment deployment, String url, Creds creds) {
    var one =
        new Deployment(
            deployment.name(),
            List.of(url),
            1,
            deployment.resolver(),
            deployment.tlsFirst(),
            deployment.caPem());
    try (var connection =
        Connections.open(one, creds, backend.settings.duration(Setting.NATS_TIMEOUT_MILLIS))) {
      return "accepted by nats-server " + connection.getServerInfo().getVersion();
    } catch (InterruptedException e) {
      throw new NatsUnavailable(deployment, e);
    }
  }
}
