package dev.latchkey.common.resolver;

import dev.latchkey.common.nats.Resolver;
import dev.latchkey.common.refusal.Refusal;
import dev.latchkey.common.runtime.Lists;
import dev.latchkey.common.runtime.Metric;
import dev.latchkey.common.runtime.Parallel;
import dev.latchkey.common.runtime.Telemetry;
import dev.latchkey.common.table.Entry;
import dev.latchkey.common.table.Key;
import dev.latchkey.common.table.Listing;
import dev.latchkey.common.table.Page;
import dev.latchkey.common.table.Range;
import dev.latchkey.common.table.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.exception.SdkException;

/** Pushes every account, a page at a time: platform accounts, services, members, then removals. */
public final class Resync {
  private static final int BATCH = 100;

  /** Batches under way at once, so that one's reads overlap another's pushes. */
  private static final int LANES = 4;

  /**
   * One page's work.
   *
   * @param failed the items that could not be pushed or were not confirmed
   * @param next where to go on from; null when all are done
   */
  public record Step(int accounts, List<Key> failed, @Nullable String next) {}

  private final Listing listing;
  private final Function<Key, Convergence<?>> holders;
  private final Removals removals;
  private final Telemetry telemetry;

  public Resync(
      Table table, Function<Key, Convergence<?>> holders, Removals removals, Telemetry telemetry) {
    this.listing = new Listing(table, Holder.ACCOUNTS);
    this.holders = holders;
    this.removals = removals;
    this.telemetry = telemetry;
  }

  /** The items that a step with this request would push. */
  public Page<Key> list(Page.Request request) {
    return listing.page(Range.ALL, null, request).map(Entry::item);
  }

  /**
   * Pushes one page of accounts.
   *
   * @param resign whether first to sign anew the accounts that the operator's current key did not
   *     sign
   */
  public Step step(Page.Request request, Resolver resolver, int threads, boolean resign) {
    var page = list(request);
    int lanes = Math.min(threads, LANES);
    var failed = new ArrayList<Key>();
    page.items().stream()
        .collect(Collectors.groupingBy(Key::kind, LinkedHashMap::new, Collectors.toList()))
        .values()
        .forEach(
            keys ->
                Parallel.map(
                        Lists.chunks(keys, BATCH),
                        lanes,
                        batch -> push(batch, resolver, threads / lanes, resign))
                    .forEach(failed::addAll));
    return new Step(page.items().size(), failed, page.next());
  }

  private List<Key> push(List<Key> keys, Resolver resolver, int threads, boolean resign) {
    try {
      if (keys.get(0).kind().equals(Removals.KIND)) {
        var done = Parallel.map(keys, threads, key -> removals.repeat(key, resolver));
        return IntStream.range(0, keys.size())
            .filter(i -> !done.get(i))
            .mapToObj(keys::get)
            .toList();
      }
      return holders.apply(keys.get(0)).resync(keys, resolver, threads, resign);
    } catch (SdkException | Refusal outage) {
      // The page is tried again later; going on would skip good accounts.
      throw outage;
    } catch (RuntimeException badItem) {
      if (keys.size() == 1) {
        telemetry
            .line("resync_failed")
            .with("item", keys.get(0))
            .cause(badItem)
            .count(Metric.SWEEP_ERRORS, 1)
            .write();
        return keys;
      }
      return Lists.chunks(keys, (keys.size() + 1) / 2).stream()
          .flatMap(half -> push(half, resolver, threads, resign).stream())
          .toList();
    }
  }
}
