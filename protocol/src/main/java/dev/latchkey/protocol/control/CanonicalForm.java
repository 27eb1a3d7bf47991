package dev.latchkey.protocol.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberOutput;
import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * The text a control signature covers: what Go's {@code json.Marshal} makes of a command's seven
 * fields, because enclaves written in Go rebuild it that way.
 */
public final class CanonicalForm {
  private static final List<String> SIGNED_FIELDS =
      List.of("command", "command_id", "expires_at", "issued_at", "issued_by", "params", "target");
  private static final BigInteger MAX_EXACT = BigInteger.ONE.shiftLeft(53);

  /** Go orders keys by their UTF-8 bytes; Java's UTF-16 order differs above U+D7FF. */
  private static final Comparator<String> KEY_ORDER =
      Comparator.comparing(key -> key.getBytes(UTF_8), Arrays::compareUnsigned);

  private final StringBuilder out = new StringBuilder();

  private CanonicalForm() {}

  /**
   * The canonical form of a command's JSON; other fields, the signature among them, are left out.
   *
   * @throws IllegalArgumentException if a field is missing, or holds what two implementations might
   *     write differently: a control character, half a surrogate pair or an integer past 2^53
   */
  public static String of(JsonNode command) {
    var form = new CanonicalForm();
    form.object(command, SIGNED_FIELDS, true);
    return form.out.toString();
  }

  private void object(JsonNode node, List<String> keys, boolean top) {
    out.append('{');
    for (int i = 0; i < keys.size(); i++) {
      var key = keys.get(i);
      var value = node.path(key);
      if (value.isMissingNode()) {
        throw new IllegalArgumentException("lacks " + key);
      }
      out.append(i == 0 ? "" : ",");
      text(key);
      out.append(':');
      if (top && key.equals("target")) {
        object(
            value,
            value.path("id").asText("").isEmpty() ? List.of("type") : List.of("type", "id"),
            false);
      } else {
        value(value);
      }
    }
    out.append('}');
  }

  private void value(JsonNode node) {
    if (node.isObject()) {
      object(node, node.propertyStream().map(Map.Entry::getKey).sorted(KEY_ORDER).toList(), false);
    } else if (node.isArray()) {
      out.append('[');
      for (int i = 0; i < node.size(); i++) {
        out.append(i == 0 ? "" : ",");
        value(node.get(i));
      }
      out.append(']');
    } else if (node.isTextual()) {
      text(node.textValue());
    } else if (node.isNumber()) {
      out.append(number(node));
    } else {
      out.append(node.asText());
    }
  }

  private void text(String text) {
    out.append('"');
    text.codePoints().forEach(this::character);
    out.append('"');
  }

  private void character(int c) {
    switch (c) {
      case '"', '\\' -> out.append('\\').append((char) c);
      case '\t' -> out.append("\\t");
      case '\r' -> out.append("\\r");
      case '\n' -> out.append("\\n");
      case '<', '>', '&', 0x2028, 0x2029 ->
          out.append("\\u").append(HexFormat.of().toHexDigits((char) c));
      default -> {
        if (Character.isISOControl(c) || Character.getType(c) == Character.SURROGATE) {
          throw new IllegalArgumentException("holds U+%04X, which cannot be signed".formatted(c));
        }
        out.appendCodePoint(c);
      }
    }
  }

  private static String number(JsonNode node) {
    double value = node.doubleValue();
    // From 1e21 on, the form has an exponent and no reader takes it for an exact integer.
    boolean integer = node.isIntegralNumber() || Math.abs(value) < 1e21;
    if (!Double.isFinite(value)
        || (integer && node.bigIntegerValue().abs().compareTo(MAX_EXACT) > 0)) {
      throw new IllegalArgumentException(
          "holds a number past 2^53, which a double cannot carry; send it as text");
    }
    var digits = shortest(value);
    if (value == 0 || (Math.abs(value) >= 1e-6 && Math.abs(value) < 1e21)) {
      return digits.toPlainString();
    }
    int exponent = digits.precision() - digits.scale() - 1;
    return digits.scaleByPowerOfTen(-exponent).toPlainString()
        + (exponent < 0 ? "e" : "e+")
        + exponent;
  }

  /** Jackson's Schubfach gives the shortest digits, except that it never gives fewer than two. */
  private static BigDecimal shortest(double value) {
    var digits = new BigDecimal(NumberOutput.toString(value, true));
    var one = digits.round(new MathContext(1));
    return (one.doubleValue() == value ? one : digits).stripTrailingZeros();
  }
}
