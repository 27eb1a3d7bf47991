package dev.latchkey.common.resolver;

import com.fasterxml.jackson.databind.JavaType;
import dev.latchkey.common.store.Shape;
import dev.latchkey.common.table.Key;
import dev.latchkey.common.table.Placement;
import dev.latchkey.common.table.Row;
import dev.latchkey.protocol.Json;
import java.time.Clock;
import java.util.List;

/** How a holder's item is read and indexed: any JWT that has not settled keeps it due. */
final class HeldShape<T> implements Shape<Held<T>> {

  private final Holder<T> holder;
  private final Clock clock;

  HeldShape(Holder<T> holder, Clock clock) {
    this.holder = holder;
    this.clock = clock;
  }

  @Override
  public JavaType type() {
    return Json.type(Held.class, Json.type(holder.type()));
  }

  @Override
  public Placement placement(Key key, Held<T> held) {
    var placement = holder.placement(key, held.state(), clock.instant());
    return held.pendingSince().map(since -> placement.due(key, since)).orElse(placement);
  }

  @Override
  public List<Row> companions(Key key, Held<T> held) {
    var live = held.live();
    return live != null && live.pending() != null
        ? List.of(AccountLookup.pointer(live.account(), key))
        : List.of();
  }
}
