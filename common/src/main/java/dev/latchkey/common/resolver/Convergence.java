package dev.latchkey.common.resolver;

import static java.util.Objects.requireNonNull;

import dev.latchkey.common.nats.Confirmation;
import dev.latchkey.common.nats.Resolver;
import dev.latchkey.common.runtime.Lists;
import dev.latchkey.common.runtime.Parallel;
import dev.latchkey.common.store.Change;
import dev.latchkey.common.store.Snapshot;
import dev.latchkey.common.store.Store;
import dev.latchkey.common.table.Key;
import dev.latchkey.common.table.Row;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The background half of keeping NATS in step, for one kind of account holder: settling and
 * resyncing.
 */
public final class Convergence<T> {
  /**
   * How an account stands with NATS.
   *
   * @param pendingSince when its oldest change that has not settled was made
   */
  public record Standing(Confirmation confirmation, @Nullable Instant pendingSince) {}

  private final Accounts<T> accounts;
  private final Store<Held<T>> store;
  private final Pusher<T> pusher;
  private final Removals removals;
  private final Duration settleAfter;
  private final Clock clock;

  /**
   * @param settleAfter longer than any function can run
   */
  public Convergence(Accounts<T> accounts, Removals removals, Duration settleAfter, Clock clock) {
    this.accounts = accounts;
    this.store = accounts.store();
    this.pusher = new Pusher<>(store);
    this.removals = removals;
    this.settleAfter = settleAfter;
    this.clock = clock;
  }

  /** The stored JWTs: the account's, then those of former accounts still being removed. */
  public List<Publication> publications(Key key) {
    return pusher.publications(store.load(key));
  }

  /**
   * Does what is due on one item: lets time take its course, copies its audit records, and pushes.
   *
   * <p>A JWT settles only through a push that began after every function that could have read its
   * predecessor has ended. That repairs a late push by a function that died before it could check.
   */
  public Standing sweep(Key key, Resolver resolver) {
    var from = store.load(key);
    if (from.state() == null) {
      return new Standing(Confirmation.NOTHING_TO_PUSH, null);
    }
    var swept = store.sweep(from, accounts.signing(state -> Change.to(requireNonNull(state))));
    if (swept.after().pendingSince().isEmpty()) {
      return new Standing(Confirmation.NOTHING_TO_PUSH, null);
    }
    var cutoff = clock.instant().minus(settleAfter);
    var pushed = pusher.push(resolver, swept.snapshot());
    if (pushed.confirmation().complete()) {
      settle(pushed.newest(), cutoff, resolver);
    }
    return standing(pushed);
  }

  /** Pushes the account now, to learn how many servers have it. */
  public Standing check(Key key, Resolver resolver) {
    return standing(pusher.push(resolver, store.load(key)));
  }

  /** As {@link #check}, but takes the table's word for an account that has settled. */
  public Standing checkIfPending(Row row, Resolver resolver) {
    return store.state(row).pendingSince().isEmpty()
        ? new Standing(new Confirmation(resolver.expectedServers(), true), null)
        : check(row.key(), resolver);
  }

  /**
   * Pushes many accounts, with one batch read before and one after.
   *
   * @param resign whether first to sign anew those that the operator's current key did not sign
   * @return the items that some server did not confirm; they are left due, for the sweeper
   */
  List<Key> resync(List<Key> keys, Resolver resolver, int threads, boolean resign) {
    var staleAt = clock.instant().plus(settleAfter.dividedBy(3));
    var loaded = store.loadAll(keys);
    var pushed = resign ? Parallel.map(loaded, threads, accounts::resign) : loaded;
    // Settling counts on nobody pushing a JWT long after reading it, and a laptop can fall asleep.
    var confirmations =
        Parallel.map(
            pushed,
            threads,
            snapshot ->
                clock.instant().isBefore(staleAt)
                    ? pusher.pushOnce(resolver, snapshot)
                    : pusher.push(resolver, store.load(snapshot.key())).confirmation());
    var newest = store.reloadAll(pushed);
    var unconfirmed = new ArrayList<Key>();
    for (int i = 0; i < pushed.size(); i++) {
      var key = pushed.get(i).key();
      var now = newest.get(i);
      var kept = pusher.publications(now).stream().map(Publication::account).toList();
      Lists.without(pusher.publications(pushed.get(i)), old -> kept.contains(old.account()))
          .forEach(gone -> removals.repeat(Key.of(Removals.KIND, gone.account()), resolver));
      if (kept.isEmpty()) {
        continue;
      }
      var confirmation =
          pusher.hasNewer(now, pushed.get(i))
              ? pusher.push(resolver, now).confirmation()
              : confirmations.get(i);
      if (!resolver.reachedAllPresent(confirmation)) {
        store.change(
            now,
            held ->
                Change.to(requireNonNull(held).withLive(live -> live.unsettled(clock.instant()))));
        unconfirmed.add(key);
      }
    }
    return unconfirmed;
  }

  private void settle(Snapshot<Held<T>> pushed, Instant cutoff, Resolver resolver) {
    var held = requireNonNull(pushed.state());
    var done = new HashSet<String>();
    for (var publication : held.publications()) {
      var pending = publication.pending();
      if (pending != null && pending.changedAt().isBefore(cutoff)) {
        if (held.retired().contains(publication)) {
          removals.remove(publication, resolver);
        }
        done.add(publication.jwt());
      }
    }
    store.change(
        pushed,
        current -> {
          var next =
              requireNonNull(current)
                  .withLive(live -> done.contains(live.jwt()) ? live.settled() : live);
          return Change.to(
              new Held<>(
                  next.state(),
                  next.live(),
                  Lists.without(next.retired(), former -> done.contains(former.jwt()))));
        });
  }

  private Standing standing(Pusher.Result<T> pushed) {
    var held = pushed.newest().state();
    return new Standing(
        pushed.confirmation(), held == null ? null : held.pendingSince().orElse(null));
  }
}
