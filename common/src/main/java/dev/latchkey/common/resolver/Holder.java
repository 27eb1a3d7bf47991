package dev.latchkey.common.resolver;

import dev.latchkey.common.account.Terms;
import dev.latchkey.common.store.Change;
import dev.latchkey.common.table.Key;
import dev.latchkey.common.table.Placement;
import dev.latchkey.common.table.Shards;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A kind of document that holds a NATS account: a member, a service or a platform account. */
public interface Holder<T> {
  /** Every holder, and every removed account, in the order in which a resync takes them. */
  Shards ACCOUNTS = Shards.wide("accounts");

  Class<T> type();

  /** The account's terms; null if the document has no account at present. */
  @Nullable Terms terms(T state);

  /** What time alone has done to the document. Every read and every change starts from this. */
  Change<T> age(T state, Instant now);

  Placement placement(Key key, T state, Instant now);
}
