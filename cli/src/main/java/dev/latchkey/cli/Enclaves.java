package dev.latchkey.cli;

import dev.latchkey.functions.route.Route;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "enclaves", description = "List and revoke enclaves.")
final class Enclaves {
  private final Cli cli;

  Enclaves(Cli cli) {
    this.cli = cli;
  }

  @Command(description = "List enclaves, with the IAM caller that each is bound to.")
  public void list(@Mixin Limit limit) {
    limit.print(cli, new Call(Route.LIST_ENCLAVES), "enclave_id", "status", "created_at", "caller");
  }

  @Command(description = "End an enclave's credentials. Its id gets no more.")
  public int revoke(@Mixin Subject enclave) {
    return enclave.act(cli, Route.REVOKE_ENCLAVE);
  }
}
