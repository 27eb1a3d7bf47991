package dev.latchkey.protocol.control;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.protocol.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CanonicalFormTest {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  /** Numbers are doubles to the canonical form, so 1 and 1.0 are one value. */
  private static final Comparator<JsonNode> SAME_VALUE =
      (a, b) ->
          ((a.isNumber() && b.isNumber()) ? a.doubleValue() == b.doubleValue() : a.equals(b))
              ? 0
              : 1;

  static Stream<Named<JsonNode>> goVectors() throws IOException {
    return fromGo()
        .path("vectors")
        .valueStream()
        .map(vector -> Named.of(vector.path("name").asText(), vector));
  }

  @ParameterizedTest
  @MethodSource("goVectors")
  void agreesWithGo(JsonNode vector) throws IOException {
    var form = CanonicalForm.of(Json.read(vector.path("input").asText()));
    var key = new ControlPublicKey(fromGo().path("public_key").asText());

    assertThat(form).isEqualTo(vector.path("canonical").asText());
    assertThat(key.signed(form.getBytes(UTF_8), vector.path("signature").asText())).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\"\\u0000\"",
        "\"\\b\"",
        "\"\\f\"",
        "\"\\u007f\"",
        "\"\\ud83d\"",
        "{\"\\u001b\":1}",
        "9007199254740993",
        "-9007199254740993",
        "1e20",
        "1e999"
      })
  void refusesWhatImplementationsWriteDifferently(String value) {
    assertThatThrownBy(() -> CanonicalForm.of(command(Json.read(value))))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageStartingWith("holds");
  }

  /** Go would write -0 again, but never sees one: what is published is the canonical text. */
  @Test
  void writesNegativeZeroAsZero() {
    assertThat(CanonicalForm.of(command(Json.read("-0.0")))).contains("{\"value\":0}");
  }

  @Test
  void namesAMissingField() {
    assertThatThrownBy(() -> CanonicalForm.of(command(NODES.nullNode()).without("issued_by")))
        .hasMessage("lacks issued_by");
  }

  @Property(seed = "1", tries = 300)
  void keepsEveryValueAndIsItsOwnCanonicalForm(@ForAll("values") JsonNode value) {
    var form = CanonicalForm.of(command(value));
    var read = Json.read(form);

    assertThat(read.equals(SAME_VALUE, command(value))).as(form).isTrue();
    assertThat(CanonicalForm.of(read)).isEqualTo(form);
    assertThat(form).doesNotContain("<", ">", "&", "\u2028", "\u2029", "\n");
  }

  @Property(seed = "2", tries = 300)
  void ignoresKeyOrderAndSpacing(@ForAll("values") JsonNode value) {
    var rewritten = Json.read(reversed(command(value)).toPrettyString());

    assertThat(CanonicalForm.of(rewritten)).isEqualTo(CanonicalForm.of(command(value)));
  }

  @Provide
  Arbitrary<JsonNode> values() {
    var text =
        Arbitraries.of(
                "a", "B", " ", "\"", "\\", "/", "<", ">", "&", "\t", "\r", "\n", "é", "～", "😀",
                "\u2028", "\u2029")
            .list()
            .ofMaxSize(6)
            .map(parts -> String.join("", parts));
    Arbitrary<JsonNode> leaves =
        Arbitraries.oneOf(
            text.map(NODES::textNode),
            Arbitraries.longs().between(-(1L << 53), 1L << 53).map(NODES::numberNode),
            Arbitraries.randomValue(random -> Double.longBitsToDouble(random.nextLong()))
                .filter(n -> Math.abs(n) <= 0x1p53 || (Math.abs(n) >= 1e21 && Double.isFinite(n)))
                .map(NODES::numberNode),
            Arbitraries.of(NODES.nullNode(), NODES.booleanNode(true), NODES.booleanNode(false)));
    return Arbitraries.recursive(
        () -> leaves,
        inner ->
            Arbitraries.oneOf(
                inner.list().ofMaxSize(3).map(items -> NODES.arrayNode().addAll(items)),
                Arbitraries.maps(text, inner)
                    .ofMaxSize(4)
                    .map(fields -> new ObjectNode(NODES, fields))),
        0,
        3);
  }

  private static JsonNode reversed(JsonNode node) {
    if (node.isArray()) {
      return NODES.arrayNode().addAll(node.valueStream().map(CanonicalFormTest::reversed).toList());
    }
    if (!node.isObject()) {
      return node;
    }
    var fields = new ArrayList<>(node.properties());
    Collections.reverse(fields);
    var copy = Json.object();
    fields.forEach(field -> copy.set(field.getKey(), reversed(field.getValue())));
    return copy;
  }

  private static ObjectNode command(JsonNode value) {
    var params = Json.object();
    params.set("value", value);
    var target = new Target(Target.Type.USER, "member-1");
    return Json.tree(
        new ControlCommand(
            "c-1", "key.rotate", target, params, Instant.EPOCH, "admin", Instant.EPOCH));
  }

  private static JsonNode fromGo() throws IOException {
    return Json.read(
        Files.readString(
            Path.of(System.getProperty("latchkey.root"), "schemas/vectors/canonical-form.json")));
  }
}
