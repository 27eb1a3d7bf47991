package dev.latchkey.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.common.Backend;
import dev.latchkey.common.runtime.Aws;
import dev.latchkey.common.runtime.Setting;
import dev.latchkey.common.runtime.Settings;
import dev.latchkey.protocol.Json;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.dynamodb.DynamoDbClientBuilder;

/** An installation's settings, and where its AWS services are. */
record Configuration(Map<String, String> values) {
  private static final List<Path> USUAL =
      List.of(Path.of("cdk-outputs.json"), Path.of(".latchkey", "stack.json"));

  /**
   * The named file; else settings in the environment; else whichever usual file is here, if only
   * one is.
   */
  static Configuration find(@Nullable Path named, Map<String, String> environment) {
    var variable = environment.getOrDefault("LATCHKEY_CONFIG", "");
    if (named != null || !variable.isBlank()) {
      return read(named != null ? named : Path.of(variable));
    }
    if (environment.containsKey(Setting.TABLE_NAME.name())) {
      return new Configuration(environment);
    }
    var found = USUAL.stream().filter(Files::exists).toList();
    if (found.size() != 1) {
      throw Failure.usage(
          (found.isEmpty() ? "neither %s nor %s is here" : "both %s and %s are here")
                  .formatted(USUAL.get(0), USUAL.get(1))
              + "; name the installation with --config");
    }
    return read(found.get(0));
  }

  Settings settings() {
    return Settings.from(values);
  }

  Backend backend(Consumer<String> log) {
    var settings = settings();
    var region = values.get("AWS_REGION");
    return new Backend(
        settings,
        new Aws(
            client -> {
              if (region != null) {
                client.region(Region.of(region));
              }
              var endpoint = values.get("AWS_ENDPOINT_URL");
              if (client instanceof DynamoDbClientBuilder) {
                endpoint = values.getOrDefault("AWS_ENDPOINT_URL_DYNAMODB", endpoint);
              }
              if (endpoint != null) {
                client.endpointOverride(URI.create(endpoint));
                // A local stack names credentials of its own, so that real ones are never looked
                // for.
                var key = values.get("AWS_ACCESS_KEY_ID");
                if (key != null && !values.containsKey("AWS_SESSION_TOKEN")) {
                  client.credentialsProvider(
                      StaticCredentialsProvider.create(
                          AwsBasicCredentials.create(key, values.get("AWS_SECRET_ACCESS_KEY"))));
                }
              }
            }),
        log);
  }

  private static Configuration read(Path file) {
    JsonNode settings;
    try {
      var document = Json.read(UserFiles.text(file));
      var outputs = document.findValues("Settings");
      if (outputs.size() > 1) {
        throw Failure.usage(
            file + " has the outputs of several installations; keep one in each file");
      }
      settings =
          outputs.isEmpty() ? document.path("environment") : Json.read(outputs.get(0).asText());
    } catch (IllegalArgumentException e) {
      throw Failure.usage(file + " is not valid JSON");
    }
    if (!settings.isObject()) {
      throw Failure.usage(file + " is neither the outputs of `cdk deploy` nor a local stack.json");
    }
    return new Configuration(
        settings
            .propertyStream()
            .collect(Collectors.toMap(Map.Entry::getKey, entry -> entry.getValue().asText())));
  }
}
