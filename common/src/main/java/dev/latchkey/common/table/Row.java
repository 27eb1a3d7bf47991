package dev.latchkey.common.table;

import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.Json;

/**
 * An item as it is stored.
 *
 * @param version random, and new with every write
 * @param body a JSON document
 */
public record Row(Key key, String version, String body, Placement placement) {
  public static Row of(Key key, Object body, Placement placement) {
    return new Row(key, Bytes.randomHex(12), Json.write(body), placement);
  }

  public <T> T as(Class<T> type) {
    return Json.read(body, type);
  }
}
