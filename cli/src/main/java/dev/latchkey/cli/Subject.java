package dev.latchkey.cli;

import dev.latchkey.functions.route.Route;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The one thing that an admin acts on, and why. */
final class Subject {
  @Parameters(paramLabel = "ID", description = "Its id; for a member, the GUID.")
  String id = "";

  @Option(names = "--reason", paramLabel = "TEXT", description = "Why, for the audit log.")
  @Nullable String reason;

  int act(Cli cli, Route route) {
    return cli.report(cli.admin().send(new Call(route, id).with("reason", reason)));
  }
}
