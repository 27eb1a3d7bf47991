package dev.latchkey.common.sweep;

import dev.latchkey.common.nats.Resolver;
import dev.latchkey.common.resolver.Convergence;
import dev.latchkey.common.table.Key;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;

/** What the sweeper does with one kind of due item. */
@FunctionalInterface
public interface Chore {
  /** Returns since when the item has been out of step with NATS, if it still is. */
  Optional<Instant> run(Key key, Resolver resolver);

  static Chore of(Consumer<Key> work) {
    return (key, resolver) -> {
      work.accept(key);
      return Optional.empty();
    };
  }

  static Chore of(Convergence<?> convergence) {
    return (key, resolver) -> {
      var standing = convergence.sweep(key, resolver);
      return standing.confirmation().complete()
          ? Optional.empty()
          : Optional.ofNullable(standing.pendingSince());
    };
  }

  default Chore then(Consumer<Key> more) {
    return (key, resolver) -> {
      var outOfStep = run(key, resolver);
      more.accept(key);
      return outOfStep;
    };
  }
}
