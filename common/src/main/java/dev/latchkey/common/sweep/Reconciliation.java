package dev.latchkey.common.sweep;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.latchkey.common.nats.Census;
import dev.latchkey.common.nats.Deployment;
import dev.latchkey.common.nats.Resolver;
import dev.latchkey.common.resolver.Resync;
import dev.latchkey.common.runtime.Telemetry;
import dev.latchkey.common.store.Change;
import dev.latchkey.common.store.Shape;
import dev.latchkey.common.store.Store;
import dev.latchkey.common.table.Key;
import dev.latchkey.common.table.Page;
import dev.latchkey.common.table.Table;
import dev.latchkey.protocol.Bytes;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Notices a server that has restarted or come back, and pushes every account for its sake: nothing
 * tells how old its disk is. A large fleet takes many sweeps, each going on from the last.
 *
 * <p>A server with the URL resolver needs none of this. It has no disk, and a push that it misses
 * leaves the account due.
 */
final class Reconciliation {
  private static final Key STATE = Key.of("sweep", "servers");
  private static final int PAGE = 200;
  private static final int THREADS = 16;

  /**
   * @param servers the ids that answered last time
   * @param run the resync under way
   */
  private record State(Set<String> servers, @Nullable Run run) {}

  private record Run(String id, @Nullable String position) {}

  private final Store<State> store;
  private final Resync resync;

  Reconciliation(Table table, Resync resync, Telemetry telemetry) {
    this.store = new Store<>(table, Shape.of(State.class), telemetry);
    this.resync = resync;
  }

  /** Returns how many accounts it pushed. */
  int run(Census census, Resolver resolver, BooleanSupplier timeLeft) {
    var present =
        census.servers().keySet().stream()
            .filter(deployment -> deployment.resolver() == Deployment.ResolverType.FULL)
            .flatMap(deployment -> census.of(deployment).stream())
            .collect(Collectors.toSet());
    var run = store.change(STATE, state -> Change.to(noting(state, present))).after().run();
    int pushed = 0;
    while (run != null && !present.isEmpty() && timeLeft.getAsBoolean()) {
      var step = resync.step(new Page.Request(run.position(), PAGE), resolver, THREADS, false);
      pushed += step.accounts();
      run = advance(run, step.next());
    }
    return pushed;
  }

  private static State noting(@Nullable State state, Set<String> present) {
    var last = requireNonNullElse(state, new State(Set.of(), null));
    return new State(
        present,
        last.servers().containsAll(present) ? last.run() : new Run(Bytes.randomHex(8), null));
  }

  /**
   * Another sweep may have begun a new run meanwhile, which this one's progress must not cut short.
   */
  private @Nullable Run advance(Run from, @Nullable String position) {
    var next = position == null ? null : new Run(from.id(), position);
    var stored =
        store
            .change(
                STATE,
                state ->
                    Change.to(
                        from.equals(requireNonNull(state).run())
                            ? new State(state.servers(), next)
                            : state))
            .after()
            .run();
    return Objects.equals(stored, next) ? next : null;
  }
}
