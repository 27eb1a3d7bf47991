package dev.latchkey.vaultkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.latchkey.protocol.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

/** A loopback HTTP server that records calls and answers as a test tells it to. */
final class TestHttp implements AutoCloseable {
  private final HttpServer server;
  private final Map<String, Function<Call, Answer>> routes = new ConcurrentHashMap<>();
  private final List<Call> calls = new CopyOnWriteArrayList<>();

  record Call(String route, URI uri, Map<String, List<String>> headers, JsonNode body) {
    Optional<String> query(String name) {
      return Arrays.stream(uri.getRawQuery().split("&"))
          .filter(pair -> pair.startsWith(name + "="))
          .map(pair -> URLDecoder.decode(pair.substring(name.length() + 1), UTF_8))
          .findFirst();
    }
  }

  record Answer(int status, String body) {}

  TestHttp() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::handle);
    server.start();
  }

  URI url() {
    return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/");
  }

  Backend backend() {
    return new Backend(url(), Authorizer.bearer(() -> "test-token"));
  }

  void on(String route, Function<Call, Object> answer) {
    routes.put(route, call -> new Answer(200, Json.write(answer.apply(call))));
  }

  void answer(String route, int status, String body) {
    routes.put(route, call -> new Answer(status, body));
  }

  List<Call> calls(String route) {
    return calls.stream().filter(call -> call.route().equals(route)).toList();
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      var uri = exchange.getRequestURI();
      var body = exchange.getRequestBody().readAllBytes();
      var call =
          new Call(
              exchange.getRequestMethod() + " " + uri.getPath(),
              uri,
              exchange.getRequestHeaders(),
              body.length == 0 ? Json.object() : Json.read(body));
      var answer = routes.getOrDefault(call.route(), any -> new Answer(404, "{}")).apply(call);
      calls.add(call);
      exchange.sendResponseHeaders(answer.status(), 0);
      exchange.getResponseBody().write(Checks.bytes(answer.body()));
    }
  }
}
