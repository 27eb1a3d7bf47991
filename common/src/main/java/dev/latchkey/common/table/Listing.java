package dev.latchkey.common.table;

import dev.latchkey.common.runtime.Parallel;
import dev.latchkey.common.table.TableSchema.Index;
import java.util.Comparator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One ordered list, kept in the shards of the {@code listed} index. */
public final class Listing {
  private static final int FILTERED_READ = 200;

  private final Table table;
  private final Shards shards;

  public Listing(Table table, Shards shards) {
    this.table = table;
    this.shards = shards;
  }

  /** Entries in order, all of them or only those with a tag. */
  public Page<Entry> page(Range range, @Nullable String tag, Page.Request request) {
    int share = Math.min(request.limit(), 2 * request.limit() / shards.count() + 4);
    int perShard = tag == null ? share : Math.max(share, FILTERED_READ);
    return Page.matching(
        request,
        round -> merge(range.after(round.after()), perShard),
        entry -> tag == null || tag.equals(entry.tag()),
        Entry::position);
  }

  /** As {@link #page}, with each entry's row read from the table. */
  public Page<Row> rows(Range range, @Nullable String tag, Page.Request request) {
    var page = page(range, tag, request);
    return new Page<>(table.getAll(page.map(Entry::item).items()), page.next());
  }

  /** The merged order is known only up to the first position at which some shard was cut short. */
  private Page<Entry> merge(Range range, int perShard) {
    var pages =
        Parallel.map(
            shards.partitions(),
            4,
            partition -> table.entries(Index.LISTED, partition, range, perShard));
    var horizon =
        pages.stream().map(Page::next).filter(Objects::nonNull).min(range.order()).orElse(null);
    var entries =
        pages.stream()
            .flatMap(page -> page.items().stream())
            .filter(
                entry -> horizon == null || range.order().compare(entry.position(), horizon) <= 0)
            .sorted(Comparator.comparing(Entry::position, range.order()))
            .toList();
    return new Page<>(entries, horizon);
  }
}
