package dev.latchkey.local.aws;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.protocol.Json;

/** An error as the AWS JSON protocol names it. */
final class AwsError extends RuntimeException {
  private final String type;

  AwsError(String type, String message) {
    super(message);
    this.type = type;
  }

  ObjectNode body() {
    return Json.object().put("__type", type).put("message", getMessage());
  }
}
