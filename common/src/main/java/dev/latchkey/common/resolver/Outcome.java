package dev.latchkey.common.resolver;

import dev.latchkey.common.nats.Confirmation;
import org.jspecify.annotations.Nullable;

/**
 * How a change to an account's holder came out.
 *
 * @param before the state that the change started from; null if there was none
 */
public record Outcome<T>(@Nullable T before, T after, Confirmation confirmation) {}
