package dev.latchkey.test.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.latchkey.common.table.TableSchema;
import dev.latchkey.local.LocalStack;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.BatchWriteItemRequest;
import software.amazon.awssdk.services.dynamodb.model.GetItemResponse;
import software.amazon.awssdk.services.dynamodb.model.PutItemRequest;
import software.amazon.awssdk.services.dynamodb.model.QueryResponse;

/**
 * Works out DynamoDB's capacity units, by its published rules, from the items that calls really
 * carried.
 */
final class Capacity {
  /** Counts, which can be fractions once they are averaged. */
  record Used(double aws, double kms, double nats, double read, double write) {
    Used plus(Used other, double times) {
      return new Used(
          aws + other.aws * times,
          kms + other.kms * times,
          nats + other.nats * times,
          read + other.read * times,
          write + other.write * times);
    }
  }

  static final Used NONE = new Used(0, 0, 0, 0, 0);

  private final Map<String, Map<String, AttributeValue>> stored = new HashMap<>();

  Used of(List<Meter.Made> calls) {
    return calls.stream().map(this::of).reduce(NONE, (sum, each) -> sum.plus(each, 1));
  }

  static int bytes(Map<String, AttributeValue> item) {
    return item.entrySet().stream()
        .mapToInt(
            entry ->
                entry.getKey().length()
                    + (entry.getValue().s() == null
                        ? entry.getValue().n().length() / 2 + 2
                        : entry.getValue().s().getBytes(UTF_8).length))
        .sum();
  }

  private Used of(Meter.Made call) {
    var request = call.request();
    if (request == null) {
      return new Used(0, 0, 1, 0, 0);
    } else if (request instanceof PutItemRequest put) {
      return new Used(1, 0, 0, 0, write(put.item()));
    } else if (request instanceof BatchWriteItemRequest batch) {
      return new Used(
          1,
          0,
          0,
          0,
          batch.requestItems().get(LocalStack.TABLE).stream()
              .mapToInt(each -> write(each.putRequest().item()))
              .sum());
    } else if (call.response() instanceof GetItemResponse got) {
      return new Used(1, 0, 0, units(bytes(got.item()), 4096), 0);
    } else if (call.response() instanceof QueryResponse found) {
      return new Used(
          1, 0, 0, units(found.items().stream().mapToInt(Capacity::bytes).sum(), 4096) / 2.0, 0);
    }
    return request.getClass().getName().contains(".kms.")
        ? new Used(1, 1, 0, 0, 0)
        : new Used(1, 0, 0, 0, 0);
  }

  /**
   * The larger of the old and new item, and a unit for each index entry that comes, goes or
   * changes.
   */
  private int write(Map<String, AttributeValue> item) {
    var old =
        requireNonNullElse(
            stored.put(
                item.get(TableSchema.PARTITION_KEY) + "/" + item.get(TableSchema.SORT_KEY), item),
            Map.<String, AttributeValue>of());
    Predicate<String> same = name -> Objects.equals(old.get(name), item.get(name));
    int units = units(Math.max(bytes(old), bytes(item)), 1024);
    for (var index : TableSchema.Index.values()) {
      int entries =
          (int)
              Stream.of(old, item).filter(version -> version.containsKey(index.sortKey())).count();
      units +=
          !same.test(index.partitionKey()) || !same.test(index.sortKey())
              ? entries
              : same.test(TableSchema.TAG) ? 0 : entries / 2;
    }
    return units;
  }

  private static int units(int bytes, int each) {
    return Math.max(1, (bytes + each - 1) / each);
  }
}
