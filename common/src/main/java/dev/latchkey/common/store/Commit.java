package dev.latchkey.common.store;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * How a transition came out.
 *
 * @param before the state that the successful attempt started from
 * @param wrote false if the transition changed nothing
 * @param copied false if audit records or companion rows were left to the sweeper
 */
public record Commit<T>(@Nullable T before, Snapshot<T> snapshot, boolean wrote, boolean copied) {
  public T after() {
    return requireNonNull(snapshot.state());
  }
}
