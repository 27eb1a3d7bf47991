package dev.latchkey.local.aws;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.latchkey.local.Loopback;
import dev.latchkey.local.StateDir;
import dev.latchkey.protocol.Json;
import java.io.IOException;
import java.net.URI;
import java.util.Map;

/** The endpoint of both stand-ins. It checks no signature. */
public final class KeyServices implements AutoCloseable {
  public static final String KEY_ID = "alias/latchkey";
  public static final String SECRET_PREFIX = "latchkey";

  private final HttpServer server;
  private final Kms kms;
  private final SecretsManager secrets;

  public KeyServices(StateDir dir) {
    kms = new Kms(dir);
    secrets = new SecretsManager(dir);
    server = Loopback.httpServer(0);
    server.createContext("/", this::serve);
    server.start();
  }

  public URI url() {
    return Loopback.url(server);
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void serve(HttpExchange exchange) throws IOException {
    var headers = Map.of("content-type", "application/x-amz-json-1.1");
    var operation = requireNonNullElse(exchange.getRequestHeaders().getFirst("X-Amz-Target"), "");
    try {
      Loopback.respond(
          exchange,
          200,
          headers,
          Json.bytes(call(operation, Json.read(exchange.getRequestBody().readAllBytes()))));
    } catch (AwsError e) {
      Loopback.respond(exchange, 400, headers, Json.bytes(e.body()));
    }
  }

  private ObjectNode call(String operation, JsonNode request) {
    return switch (operation) {
      case "TrentService.Encrypt" -> kms.encrypt(request);
      case "TrentService.Decrypt" -> kms.decrypt(request);
      case "secretsmanager.GetSecretValue" -> secrets.get(request);
      case "secretsmanager.PutSecretValue" -> secrets.put(request);
      default ->
          throw new AwsError(
              "UnknownOperationException", "the stand-in does not know " + operation);
    };
  }
}
