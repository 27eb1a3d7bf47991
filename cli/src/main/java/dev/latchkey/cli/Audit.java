package dev.latchkey.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.functions.route.Route;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "audit", description = "List audit records, newest first.")
final class Audit implements Runnable {
  @Option(names = "--member", paramLabel = "GUID", description = "Only this member's.")
  @Nullable String member;

  @Option(
      names = "--event",
      paramLabel = "NAME",
      description = "Only this event, such as credential_revoked.")
  @Nullable String event;

  @Option(names = "--since", paramLabel = "TIME", description = "From this ISO 8601 time.")
  @Nullable String since;

  @Option(names = "--until", paramLabel = "TIME", description = "Up to this one.")
  @Nullable String until;

  @Mixin Limit limit = new Limit();

  private final Cli cli;

  Audit(Cli cli) {
    this.cli = cli;
  }

  @Override
  public void run() {
    var records =
        limit.fetch(
            cli,
            new Call(Route.AUDIT)
                .query("user_guid", member)
                .query("event", event)
                .query("since", since)
                .query("until", until));
    cli.print(
        Map.of("items", records),
        Tables.rows(
            records.stream().map(Audit::withDetails).toList(),
            "timestamp",
            "event",
            "user_guid",
            "details"));
  }

  private static JsonNode withDetails(JsonNode record) {
    ObjectNode row = record.deepCopy();
    return row.set(
        "details", row.deepCopy().without(List.of("audit_id", "timestamp", "event", "user_guid")));
  }
}
