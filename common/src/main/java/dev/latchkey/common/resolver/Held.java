package dev.latchkey.common.resolver;

import dev.latchkey.common.runtime.Lists;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A holder's item: its state, and the JWTs that follow from it.
 *
 * @param retired former accounts, locked out and not yet deleted from the servers
 */
record Held<T>(T state, @Nullable Publication live, List<Publication> retired) {
  List<Publication> publications() {
    return live == null ? retired : Lists.concat(List.of(live), retired);
  }

  Optional<Instant> pendingSince() {
    return publications().stream()
        .map(Publication::pending)
        .filter(Objects::nonNull)
        .map(Publication.Pending::since)
        .min(Comparator.naturalOrder());
  }

  Held<T> withLive(UnaryOperator<Publication> change) {
    return live == null ? this : new Held<>(state, change.apply(live), retired);
  }
}
