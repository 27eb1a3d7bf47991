package dev.latchkey.test.harness;

import dev.latchkey.functions.route.LambdaFunction;

/**
 * One call that a function makes to AWS or NATS.
 *
 * @param action an IAM action such as {@code dynamodb:GetItem}, or {@code nats:gather}
 * @param resource the table ({@code name} or {@code name/index/x}), key, secret or subject
 */
public record Call(LambdaFunction function, String action, String resource) {
  public boolean isAws() {
    return !action.startsWith("nats:");
  }
}
