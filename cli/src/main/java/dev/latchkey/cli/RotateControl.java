package dev.latchkey.cli;

import dev.latchkey.common.rotation.ControlRotation;
import dev.latchkey.protocol.Json;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(
    name = "control",
    description =
        "Replace the key that signs commands and broadcasts: add, switch, retire. Each prints the keys to accept.")
final class RotateControl {
  private final Cli cli;

  RotateControl(Cli cli) {
    this.cli = cli;
  }

  @Command(description = "Make the next key, and publish it beside the present one.")
  public void add() {
    rotation().add();
    show();
  }

  @Command(
      name = "switch",
      description = "Sign with the next key. Vaults that pin keys must have it first.")
  public void activate() {
    rotation().activate();
    show();
  }

  @Command(description = "Sign past broadcasts anew, and withdraw the old key.")
  public void retire() throws InterruptedException {
    Rotate.waitUntil(cli, rotation().oldKeyIdleAt());
    rotation().retire();
    show();
  }

  @Command(description = "Only print the keys.")
  public void show() {
    cli.print(Json.tree(Map.of("control_signing_public_keys", rotation().published())));
  }

  private ControlRotation rotation() {
    return Rotate.rotations(cli).control();
  }
}
