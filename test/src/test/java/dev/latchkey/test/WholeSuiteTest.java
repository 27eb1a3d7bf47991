package dev.latchkey.test;

import static org.assertj.core.api.Assertions.assertThat;

import dev.latchkey.test.harness.Stack;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** What holds of the suite as a whole, and so runs after it. */
@Order(Integer.MAX_VALUE)
class WholeSuiteTest {
  @Test
  void noUsableSecretAtRestOrInLogs() {
    var stack = Stack.shared();
    var seed = stack.phone().enroll().bootstrap.seed().reveal();
    assertThat(stack.secrets.foundIn("the scan finds " + seed + " where it is")).contains(seed);
    Stack.closeShared();
  }
}
