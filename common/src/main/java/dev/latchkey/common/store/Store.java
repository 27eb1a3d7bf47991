package dev.latchkey.common.store;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JavaType;
import dev.latchkey.common.audit.AuditLog;
import dev.latchkey.common.audit.AuditRecord;
import dev.latchkey.common.refusal.Refusal;
import dev.latchkey.common.runtime.Backoff;
import dev.latchkey.common.runtime.Lists;
import dev.latchkey.common.runtime.Telemetry;
import dev.latchkey.common.table.Key;
import dev.latchkey.common.table.Row;
import dev.latchkey.common.table.Table;
import dev.latchkey.protocol.Json;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import software.amazon.awssdk.core.exception.SdkException;

/**
 * Reads and changes documents of one kind.
 *
 * <p>A change and its audit records are one write, so neither exists without the other. The records
 * are then copied to the audit log; they stay in the item, and keep it due, until the sweeper has
 * copied them too.
 */
public final class Store<T> {
  private static final int MAX_ATTEMPTS = 30;

  /** A writer that finds this many records in an item clears them itself, which bounds the item. */
  private static final int MAX_RIDING_RECORDS = 40;

  private record Body<T>(T state, List<AuditRecord> audit) {}

  private final Table table;
  private final Shape<T> shape;
  private final JavaType bodyType;
  private final Telemetry telemetry;

  public Store(Table table, Shape<T> shape, Telemetry telemetry) {
    this.table = table;
    this.shape = shape;
    this.bodyType = Json.type(Body.class, shape.type());
    this.telemetry = telemetry;
  }

  public Optional<T> get(Key key) {
    return Optional.ofNullable(load(key).state());
  }

  public Snapshot<T> load(Key key) {
    return table.get(key).map(this::snapshot).orElseGet(() -> Snapshot.absent(key));
  }

  /** The documents that exist, in the order of their keys. */
  public List<Snapshot<T>> loadAll(List<Key> keys) {
    return table.getAll(keys).stream().map(this::snapshot).toList();
  }

  /** Each document as it is now. Only those that have changed are read whole. */
  public List<Snapshot<T>> reloadAll(List<Snapshot<T>> snapshots) {
    var versions = table.versions(snapshots.stream().map(Snapshot::key).toList());
    return snapshots.stream()
        .map(old -> Objects.equals(old.version(), versions.get(old.key())) ? old : load(old.key()))
        .toList();
  }

  public T state(Row row) {
    return requireNonNull(snapshot(row).state());
  }

  public Commit<T> change(Key key, Transition<T> transition) {
    return change(load(key), transition);
  }

  /** Starts from a snapshot already in hand. One that is out of date costs a retry. */
  public Commit<T> change(Snapshot<T> from, Transition<T> transition) {
    return commit(
        from, from.audit().size() < MAX_RIDING_RECORDS ? Set.of() : copyOut(from), transition);
  }

  /** As {@link #change}, and also finishes the copying that earlier writers may have left. */
  public Commit<T> sweep(Snapshot<T> from, Transition<T> transition) {
    return commit(from, copyOut(from), transition);
  }

  private Commit<T> commit(Snapshot<T> from, Set<String> copied, Transition<T> transition) {
    var current = from;
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      var change = transition.apply(current.state());
      var audit =
          Lists.concat(
              Lists.without(current.audit(), record -> copied.contains(record.id())),
              change.audit());
      if (change.state().equals(current.state()) && audit.equals(current.audit())) {
        return new Commit<>(current.state(), current, false, tryCopy(from.key(), change));
      }
      var row = row(from.key(), change.state(), audit);
      if (table.replace(row, current.version())) {
        var written = new Snapshot<>(from.key(), row.version(), change.state(), audit);
        return new Commit<>(current.state(), written, true, tryCopy(from.key(), change));
      }
      if (attempt > 0) {
        Backoff.pause(attempt);
      }
      current = load(from.key());
    }
    throw Refusal.unavailable("contention", "too many concurrent changes to one record; try again");
  }

  private Row row(Key key, T state, List<AuditRecord> audit) {
    var placement = shape.placement(key, state);
    return Row.of(
        key,
        new Body<>(state, audit),
        audit.isEmpty() ? placement : placement.due(key, audit.get(0).time()));
  }

  private Snapshot<T> snapshot(Row row) {
    Body<T> body = Json.read(row.body(), bodyType);
    return new Snapshot<>(row.key(), row.version(), body.state(), body.audit());
  }

  private Set<String> copyOut(Snapshot<T> from) {
    var state = from.state();
    if (state != null) {
      copy(from.key(), state, from.audit());
    }
    return from.audit().stream().map(AuditRecord::id).collect(Collectors.toSet());
  }

  /**
   * The change stands whatever happens here, so a failure must not turn its answer into an error.
   */
  private boolean tryCopy(Key key, Change<T> change) {
    if (change.audit().isEmpty()) {
      return false;
    }
    try {
      copy(key, change.state(), change.audit());
      return true;
    } catch (SdkException | Refusal e) {
      telemetry.line("audit_deferred").with("item", key).cause(e).write();
      return false;
    }
  }

  private void copy(Key key, T state, List<AuditRecord> audit) {
    table.putAll(
        Lists.concat(audit.stream().map(AuditLog::row).toList(), shape.companions(key, state)));
  }

  /**
   * Writes the document's companion rows now, for a caller that cannot leave them to the sweeper.
   */
  public void ensureCompanions(Commit<T> commit) {
    if (!commit.copied()) {
      copy(commit.snapshot().key(), commit.after(), List.of());
    }
  }
}
