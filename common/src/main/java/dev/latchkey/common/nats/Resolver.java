package dev.latchkey.common.nats;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.common.runtime.Lists;
import dev.latchkey.common.runtime.Parallel;
import dev.latchkey.common.runtime.Telemetry;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.jwt.PublicNkey;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.exception.SdkException;

/** The account resolvers of every deployment, reached through the system account. */
public final class Resolver {
  private final Bus bus;
  private final List<Deployment> deployments;
  private final Duration timeout;
  private final Telemetry telemetry;
  private final @Nullable Census census;

  public Resolver(Bus bus, List<Deployment> deployments, Duration timeout, Telemetry telemetry) {
    this(bus, deployments, timeout, telemetry, null);
  }

  private Resolver(
      Bus bus,
      List<Deployment> deployments,
      Duration timeout,
      Telemetry telemetry,
      @Nullable Census census) {
    this.bus = bus;
    this.deployments = deployments;
    this.timeout = timeout;
    this.telemetry = telemetry;
    this.census = census;
  }

  /**
   * For a run of many pushes: waits only for servers that are there. What counts as complete is
   * unchanged.
   */
  public Resolver awaitingOnly(Census present) {
    return new Resolver(bus, deployments, timeout, telemetry, present);
  }

  public int expectedServers() {
    return deployments.stream().mapToInt(Deployment::servers).sum();
  }

  /** Whether every server that was waited for confirmed. */
  public boolean reachedAllPresent(Confirmation confirmation) {
    return confirmation.complete()
        || (census != null && confirmation.servers() >= census.present());
  }

  public boolean anyReachable() {
    for (var deployment : deployments) {
      try {
        bus.check(deployment, Bus.User.SYSTEM);
        return true;
      } catch (NatsUnavailable e) {
        report(deployment, e);
      }
    }
    return false;
  }

  public Census census() {
    var ping = new Bus.Message("$SYS.REQ.SERVER.PING.STATSZ", "");
    var answers =
        Parallel.map(
            deployments,
            deployments.size(),
            deployment -> Map.entry(deployment, serverIds(ask(deployment, ping).stream())));
    return new Census(
        answers.stream().collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));
  }

  /**
   * Sends an account's JWT to every server, which takes it even over a newer one. A server with the
   * URL resolver that has not loaded the account answers "skipped"; that confirms too, since it
   * will fetch the stored JWT.
   */
  public Confirmation push(PublicNkey account, String jwt) {
    return askAll(
        deployments, new Bus.Message("$SYS.REQ.ACCOUNT." + account + ".CLAIMS.UPDATE", jwt));
  }

  /** Sends an operator's signed deletion order to the servers that keep accounts on disk. */
  public Confirmation delete(String order) {
    return askAll(
        Lists.without(
            deployments, deployment -> deployment.resolver() == Deployment.ResolverType.URL),
        new Bus.Message("$SYS.REQ.CLAIMS.DELETE", order));
  }

  /**
   * Asks each server whether the operator JWT that it runs with names the signing key. A push does
   * not tell.
   */
  public Confirmation trusting(PublicNkey signer) {
    return askAll(
        deployments,
        new Bus.Message("$SYS.REQ.SERVER.PING.VARZ", ""),
        reply ->
            reply
                .at("/data/trusted_operators_claim/0/nats/signing_keys")
                .valueStream()
                .anyMatch(key -> key.asText().equals(signer.value())));
  }

  private Confirmation askAll(List<Deployment> targets, Bus.Message request) {
    return askAll(targets, request, reply -> true);
  }

  private Confirmation askAll(
      List<Deployment> targets, Bus.Message request, Predicate<JsonNode> confirms) {
    return Parallel.map(
            targets,
            targets.size(),
            deployment -> {
              int confirmed = serverIds(ask(deployment, request).stream().filter(confirms)).size();
              return new Confirmation(
                  confirmed, confirmed >= Math.max(deployment.servers(), awaited(deployment)));
            })
        .stream()
        .reduce(Confirmation.NOTHING_TO_PUSH, Confirmation::plus);
  }

  /** The replies that are not errors. */
  private List<JsonNode> ask(Deployment deployment, Bus.Message request) {
    int awaited = awaited(deployment);
    if (awaited == 0) {
      return List.of();
    }
    List<String> replies;
    try {
      replies =
          bus.gather(
              deployment,
              Bus.User.SYSTEM,
              request,
              timeout,
              sofar ->
                  sofar.size() >= awaited
                      && serverIds(sofar.stream().map(Json::read)).size() >= awaited);
    } catch (NatsUnavailable | SdkException e) {
      // Without the system credential NATS is as good as down; the stored change still stands.
      report(deployment, e);
      return List.of();
    }
    var byError =
        replies.stream()
            .map(Json::read)
            .collect(Collectors.partitioningBy(reply -> reply.has("error")));
    for (var refused : byError.getOrDefault(true, List.of())) {
      telemetry
          .line("nats_refused")
          .with("subject", request.subject())
          .with("server", refused.path("server").path("name").asText())
          .with("error", refused.path("error").path("description").asText())
          .write();
    }
    return byError.getOrDefault(false, List.of());
  }

  private int awaited(Deployment deployment) {
    return census == null ? deployment.servers() : census.of(deployment).size();
  }

  private static Set<String> serverIds(Stream<JsonNode> replies) {
    return replies
        .map(reply -> reply.path("server").path("id").asText())
        .filter(id -> !id.isEmpty())
        .collect(Collectors.toSet());
  }

  private void report(Deployment deployment, RuntimeException failure) {
    telemetry
        .line("nats_unreachable")
        .with("deployment", deployment.name())
        .with("error", failure)
        .write();
  }
}
