package dev.latchkey.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "nats-config",
    sortOptions = false,
    description = "Print a nats-server configuration. It holds no secret.")
final class NatsConfig implements Runnable {
  @Mixin ServerOptions server = new ServerOptions();

  private final Cli cli;

  NatsConfig(Cli cli) {
    this.cli = cli;
  }

  @Override
  public void run() {
    server.printer(cli).run();
  }
}
