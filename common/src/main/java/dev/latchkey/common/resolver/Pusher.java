package dev.latchkey.common.resolver;

import dev.latchkey.common.nats.Confirmation;
import dev.latchkey.common.nats.Resolver;
import dev.latchkey.common.runtime.Parallel;
import dev.latchkey.common.store.Snapshot;
import dev.latchkey.common.store.Store;
import java.time.Duration;
import java.util.List;

/**
 * Pushes an item's JWTs, then checks that they are still the newest.
 *
 * <p>A server takes whatever arrives last, so a slow push of an old JWT undoes a revocation.
 * Whoever may have done that finds a newer JWT in the table, and pushes that one.
 */
final class Pusher<T> {
  private static final int MAX_ROUNDS = 25;
  private static final Duration MAX_TIME = Duration.ofSeconds(6);

  /**
   * @param newest the item as it stood after the last push
   */
  record Result<T>(Confirmation confirmation, Snapshot<Held<T>> newest) {}

  private final Store<Held<T>> store;

  Pusher(Store<Held<T>> store) {
    this.store = store;
  }

  Result<T> push(Resolver resolver, Snapshot<Held<T>> from) {
    long deadline = System.nanoTime() + MAX_TIME.toNanos();
    var current = from;
    for (int round = 1; !publications(current).isEmpty(); round++) {
      var confirmation = pushOnce(resolver, current);
      var newest = store.load(from.key());
      if (!hasNewer(newest, current)) {
        return new Result<>(confirmation, newest);
      }
      if (round == MAX_ROUNDS || System.nanoTime() - deadline > 0) {
        return new Result<>(new Confirmation(0, false), newest);
      }
      current = newest;
    }
    return new Result<>(Confirmation.NOTHING_TO_PUSH, current);
  }

  /** The second half of {@link #push}, for JWTs that were pushed by other means. */
  void pushIfNewer(Resolver resolver, Snapshot<Held<T>> pushed) {
    var newest = store.load(pushed.key());
    if (hasNewer(newest, pushed)) {
      push(resolver, newest);
    }
  }

  Confirmation pushOnce(Resolver resolver, Snapshot<Held<T>> snapshot) {
    var all = publications(snapshot);
    return Parallel.map(all, all.size(), each -> resolver.push(each.account(), each.jwt())).stream()
        .reduce(Confirmation::weakest)
        .orElse(Confirmation.NOTHING_TO_PUSH);
  }

  boolean hasNewer(Snapshot<Held<T>> newest, Snapshot<Held<T>> pushed) {
    return !jwts(pushed).containsAll(jwts(newest));
  }

  List<Publication> publications(Snapshot<Held<T>> snapshot) {
    var held = snapshot.state();
    return held == null ? List.of() : held.publications();
  }

  private List<String> jwts(Snapshot<Held<T>> snapshot) {
    return publications(snapshot).stream().map(Publication::jwt).toList();
  }
}
