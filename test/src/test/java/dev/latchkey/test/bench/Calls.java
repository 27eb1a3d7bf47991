package dev.latchkey.test.bench;

import dev.latchkey.common.runtime.Lists;
import dev.latchkey.functions.route.Route;
import dev.latchkey.local.LocalStack;
import dev.latchkey.protocol.id.MemberId;
import dev.latchkey.protocol.jwt.KeyRole;
import dev.latchkey.protocol.jwt.Seed;
import dev.latchkey.test.harness.Issued;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;

/**
 * Calls and capacity units of each operation: on the request's path, and then in the sweeps that it
 * causes.
 */
final class Calls {
  private static final int MEMBERS = 20;

  /** The schedule's next runs, the first of them half a minute on. */
  private static final List<Integer> SECONDS_TO_EACH_SWEEP = List.of(30, 60, 60);

  private final Rig rig;
  private final Capacity capacity = new Capacity();
  private Capacity.Used idle = Capacity.NONE;

  private Calls(Rig rig) {
    this.rig = rig;
  }

  static void run() {
    try (var rig = Rig.of(1)) {
      new Calls(rig).measure();
    }
  }

  private void measure() {
    use(
        () -> {
          var member = rig.enroll();
          rig.revoke(member, rig.issue(member));
          sweeps();
        });
    idle = use(rig::sweep);
    print("a sweep with nothing due", idle);

    var members = new ArrayList<MemberId>();
    var tokens = new ArrayList<Issued>();
    each("enrollment", i -> members.add(rig.enroll()));
    each("issuing a token", i -> tokens.add(rig.issue(members.get(i))));
    each(
        "refreshing it",
        i ->
            rig.call(
                Route.REFRESH_TOKEN,
                "",
                "",
                tokens
                    .get(i)
                    .refreshRequest(Seed.generate(KeyRole.USER), rig.meter.clock().instant())));
    each("revoking both", i -> rig.revoke(members.get(i), tokens.get(i)));
    var item =
        rig.stack
            .operator()
            .aws
            .dynamoDb()
            .getItem(
                get ->
                    get.tableName(LocalStack.TABLE)
                        .key(
                            Map.of(
                                "pk",
                                AttributeValue.fromS("member#" + members.get(0)),
                                "sk",
                                AttributeValue.fromS("-"))))
            .item();
    Bench.print("a member's item at rest, with three tokens", "%d bytes", Capacity.bytes(item));
  }

  private void each(String name, IntConsumer operation) {
    print(
        name,
        Capacity.NONE.plus(
            use(() -> IntStream.range(0, MEMBERS).forEach(operation)), 1.0 / MEMBERS));
    print(
        "  the sweeper's share",
        Capacity.NONE.plus(
            use(this::sweeps).plus(idle, -SECONDS_TO_EACH_SWEEP.size()), 1.0 / MEMBERS));
  }

  private void sweeps() {
    for (int seconds : SECONDS_TO_EACH_SWEEP) {
      rig.meter.clock().advance(Duration.ofSeconds(seconds));
      rig.sweep();
    }
  }

  /**
   * Without the secrets, which an instance reads once in five minutes however many requests it
   * serves.
   */
  private Capacity.Used use(Runnable action) {
    return capacity.of(
        Lists.without(
            rig.meter.record(action),
            call ->
                call.request()
                    instanceof
                    software.amazon.awssdk.services.secretsmanager.model.GetSecretValueRequest));
  }

  private static void print(String what, Capacity.Used used) {
    Bench.print(
        what,
        "%4.1f AWS calls (%.0f KMS), %3.1f NATS, %4.1f read units, %4.1f write units",
        used.aws(),
        used.kms(),
        used.nats(),
        used.read(),
        used.write());
  }
}
