package dev.latchkey.cli;

import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "init",
    sortOptions = false,
    description =
        "Make the keys and platform accounts that are missing, and print a nats-server configuration.")
final class Init implements Runnable {
  @Option(
      names = "--identity-out",
      paramLabel = "FILE",
      description = "Where the operator's identity seed goes; by default operator.nk.")
  Path identityFile = Path.of("operator.nk");

  @Mixin ServerOptions server = new ServerOptions();

  private final Cli cli;

  Init(Cli cli) {
    this.cli = cli;
  }

  @Override
  public void run() {
    var printer = server.printer(cli);
    var made =
        cli.backend()
            .installation()
            .initialize(
                identity -> {
                  UserFiles.writeSecret(identityFile, () -> identity.reveal() + "\n");
                  cli.say(
                      "The operator's identity seed is in "
                          + identityFile
                          + " and nowhere else. Keep it offline: rotating the signing key needs it.");
                });
    cli.say(
        made.isEmpty()
            ? "Everything was there already; nothing has changed."
            : "Made: " + String.join(", ", made) + ".");
    printer.run();
  }
}
