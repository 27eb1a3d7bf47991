package dev.latchkey.common.resolver;

import static java.util.Objects.requireNonNull;

import dev.latchkey.common.account.Terms;
import dev.latchkey.common.keys.OperatorKeys;
import dev.latchkey.common.keys.SecretName;
import dev.latchkey.common.keys.Secrets;
import dev.latchkey.common.nats.Confirmation;
import dev.latchkey.common.nats.Resolver;
import dev.latchkey.common.refusal.Refusal;
import dev.latchkey.common.runtime.Lists;
import dev.latchkey.common.runtime.Telemetry;
import dev.latchkey.common.store.Change;
import dev.latchkey.common.store.Commit;
import dev.latchkey.common.store.Snapshot;
import dev.latchkey.common.store.Store;
import dev.latchkey.common.store.Transition;
import dev.latchkey.common.table.Key;
import dev.latchkey.common.table.Row;
import dev.latchkey.common.table.Table;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.exception.SdkException;

/**
 * Reads and changes the documents of one kind of account holder. Use cases decide only the next
 * state; whatever that means for the account's JWT is signed into the same write.
 */
public final class Accounts<T> {
  private static final int MAX_RETIRED = 16;

  private final Holder<T> holder;
  private final Store<Held<T>> store;
  private final Pusher<T> pusher;
  private final Resolver resolver;
  private final Secrets secrets;
  private final Clock clock;

  public Accounts(
      Holder<T> holder,
      Table table,
      Resolver resolver,
      Secrets secrets,
      Telemetry telemetry,
      Clock clock) {
    this.holder = holder;
    this.store = new Store<>(table, new HeldShape<>(holder, clock), telemetry);
    this.pusher = new Pusher<>(store);
    this.resolver = resolver;
    this.secrets = secrets;
    this.clock = clock;
  }

  public Optional<T> get(Key key) {
    return store.get(key).map(this::aged);
  }

  public T state(Row row) {
    return aged(store.state(row));
  }

  /** Stores a change that NATS need not hear of before the next sweep, if at all. */
  public T change(Key key, Transition<T> transition) {
    return store.change(key, signing(transition)).after().state();
  }

  /**
   * Stores a change and pushes the account. It pushes even if nothing changed, because a repeated
   * request wants to know how things stand now.
   */
  public Outcome<T> enforce(Key key, Transition<T> transition) {
    return push(store.change(key, signing(transition)));
  }

  /**
   * Tries first as if the document were new, which saves a read when it is. Pushes only if a JWT
   * changed.
   */
  public T changeLikelyNew(Key key, Transition<T> transition) {
    var commit = store.change(Snapshot.absent(key), signing(transition));
    var before = commit.before();
    if (before != null && !before.publications().equals(commit.after().publications())) {
      push(commit);
    }
    return commit.after().state();
  }

  /**
   * Stores a change that records a credential of an existing account, having made sure that NATS
   * knows the key that signs it.
   */
  public T admit(Key key, Transition<T> transition) {
    var from = store.load(key);
    var held = from.state();
    var live = held == null ? null : held.live();
    if (held == null || live == null || !live.hasNewSigner()) {
      return pushIfNeeded(store.change(from, signing(transition)), live);
    }
    // Pushing first lets the conditional write double as the check that the JWT was the newest,
    // and note that the key has arrived. A request that would be refused pushes nothing.
    transition.apply(aged(held));
    UnaryOperator<Publication> noteArrival =
        stored -> stored.jwt().equals(live.jwt()) ? stored.signerKnown() : stored;
    Commit<Held<T>> commit;
    try {
      requireAnyServer(resolver.push(live.account(), live.jwt()));
      commit =
          store.change(
              from,
              current ->
                  signing(transition).apply(current).map(next -> next.withLive(noteArrival)));
    } catch (Refusal | SdkException e) {
      pusher.pushIfNewer(resolver, from);
      throw e;
    }
    store.ensureCompanions(commit);
    return pushIfNeeded(commit, live);
  }

  /** Refuses to hand out a credential that no server would take. */
  private static void requireAnyServer(Confirmation confirmation) {
    if (confirmation.servers() == 0) {
      throw natsUnavailable();
    }
  }

  public static Refusal natsUnavailable() {
    return Refusal.unavailable(
        "nats_unavailable", "no NATS server could learn of the account; try again");
  }

  /** Signs the account's JWT anew with the operator's current key, unless that key signed it. */
  Snapshot<Held<T>> resign(Snapshot<Held<T>> from) {
    var operator = operator();
    var signer = operator.signer().publicKey();
    return store
        .change(
            from,
            current -> {
              var held = requireNonNull(current);
              var terms = holder.terms(held.state());
              var now = clock.instant();
              var live =
                  held.withLive(
                          old ->
                              terms == null || old.isSignedBy(signer)
                                  ? old
                                  : Publication.sign(terms, old, false, operator, now))
                      .live();
              return Change.to(
                  new Held<>(
                      held.state(),
                      live,
                      held.retired().stream()
                          .map(
                              old ->
                                  old.isSignedBy(signer)
                                      ? old
                                      : old.lockedOutBy(operator.signer(), now))
                          .toList()));
            })
        .snapshot();
  }

  Store<Held<T>> store() {
    return store;
  }

  /** Lifts a transition on the holder's state to one on its whole item. */
  Transition<Held<T>> signing(Transition<T> transition) {
    return held -> {
      var now = clock.instant();
      var aged = held == null ? null : holder.age(held.state(), now);
      var change = transition.apply(aged == null ? null : aged.state());
      var next =
          publish(held, aged == null ? null : holder.terms(aged.state()), change.state(), now);
      return new Change<>(
          next, aged == null ? change.audit() : Lists.concat(aged.audit(), change.audit()));
    };
  }

  private Held<T> publish(@Nullable Held<T> held, @Nullable Terms before, T state, Instant now) {
    var terms = holder.terms(state);
    var live = held == null ? null : held.live();
    List<Publication> retired = held == null ? List.of() : held.retired();
    if (live != null && (terms == null || !terms.account().equals(live.account()))) {
      retired = Lists.plus(retired, live.lockedOut(now));
      live = null;
    }
    if (terms == null || (live != null && terms.equals(before))) {
      return new Held<>(state, live, retired);
    }
    if (live == null && retired.size() >= MAX_RETIRED) {
      throw Refusal.rateLimited(
          "too many abandoned accounts are still being removed", Duration.ofMinutes(3));
    }
    boolean signerChanged =
        live == null || before == null || !before.backendSigner().equals(terms.backendSigner());
    return new Held<>(
        state, Publication.sign(terms, live, signerChanged, operator(), now), retired);
  }

  private T pushIfNeeded(Commit<Held<T>> commit, @Nullable Publication seen) {
    var live = requireNonNull(commit.after().live());
    if (live.hasNewSigner()) {
      requireAnyServer(push(commit).confirmation());
    } else if (seen == null || !seen.jwt().equals(live.jwt())) {
      push(commit);
    }
    return commit.after().state();
  }

  private Outcome<T> push(Commit<Held<T>> commit) {
    var before = commit.before();
    var confirmation = pusher.push(resolver, commit.snapshot()).confirmation();
    if (commit.after().publications().stream().anyMatch(Publication::hasNewSigner)) {
      store.ensureCompanions(commit);
    }
    return new Outcome<>(
        before == null ? null : aged(before), commit.after().state(), confirmation);
  }

  private T aged(Held<T> held) {
    return holder.age(held.state(), clock.instant()).state();
  }

  private OperatorKeys operator() {
    return secrets.get(SecretName.OPERATOR, OperatorKeys.class);
  }
}
