package dev.latchkey.local.demo;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.protocol.Json;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Someone who calls the API, and says so. */
record Caller(URI api, @Nullable String token, PrintStream out) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

  Caller withToken(String bearer) {
    return new Caller(api, bearer, out);
  }

  JsonNode post(String path, Map<String, ?> body) throws IOException, InterruptedException {
    return post(path, body, 200);
  }

  JsonNode post(String path, Map<String, ?> body, int expected)
      throws IOException, InterruptedException {
    var request =
        HttpRequest.newBuilder(api.resolve(path))
            .POST(HttpRequest.BodyPublishers.ofString(Json.write(body)));
    if (token != null) {
      request.header("Authorization", "Bearer " + token);
    }
    var response = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    out.println("   POST " + path + " -> " + response.statusCode());
    var answer = Json.read(response.body());
    if (response.statusCode() != expected) {
      throw new IOException(
          path + " should answer " + expected + ": " + answer.path("message").asText());
    }
    return answer;
  }
}
