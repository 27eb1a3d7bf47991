package dev.latchkey.cli;

import dev.latchkey.common.keys.OperatorKeys;
import dev.latchkey.common.keys.SecretName;
import dev.latchkey.protocol.Json;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "operator",
    description = "Replace the key that signs accounts: add, switch, retire.")
final class RotateOperator {
  private static final String RESTART =
      "Next, give each server the output of `latchkey nats-config`, and restart them one at a time.";

  private final Cli cli;

  RotateOperator(Cli cli) {
    this.cli = cli;
  }

  @Command(description = "Make the next key, and an operator JWT that trusts both.")
  public void add(
      @Option(
              names = "--identity",
              paramLabel = "FILE",
              required = true,
              description = "The operator's identity seed.")
          Path identity) {
    cli.print(
        Json.object()
            .put(
                "next_key",
                Rotate.rotations(cli).operator().add(UserFiles.seed(identity)).value()));
    cli.say(RESTART + " Then run `latchkey rotate operator switch`.");
  }

  @Command(
      name = "switch",
      description = "Once every server trusts the next key, sign all accounts anew with it.")
  public int activate(@Mixin PushAll push) {
    Rotate.rotations(cli).operator().activate();
    return PushAll.report(cli, push.run(cli, run("switch"), true));
  }

  /**
   * A function with the old key in its cache may have signed an account after the switch passed it,
   * so all are gone over again.
   */
  @Command(
      description =
          "Sign anew whatever the old key has signed since, and make an operator JWT without it.")
  public int retire(
      @Option(
              names = "--identity",
              paramLabel = "FILE",
              required = true,
              description = "The operator's identity seed.")
          Path identity,
      @Mixin PushAll push)
      throws InterruptedException {
    var seed = UserFiles.seed(identity);
    var rotation = Rotate.rotations(cli).operator();
    Rotate.waitUntil(cli, rotation.oldKeyIdleAt(seed));
    int exit = PushAll.report(cli, push.run(cli, run("retire"), true));
    if (exit == Exit.OK) {
      rotation.retire(seed);
    }
    cli.say(
        exit == Exit.OK
            ? RESTART
            : "The old key stays until every server has confirmed every account. Run this again.");
    return exit;
  }

  /** A run is resumed only for the same key. */
  private String run(String step) {
    return step
        + "-"
        + cli.backend().secrets.get(SecretName.OPERATOR, OperatorKeys.class).signer().publicKey();
  }
}
