package dev.latchkey.vaultkit;

import static dev.latchkey.vaultkit.Checks.next;
import static org.assertj.core.api.Assertions.assertThat;

import io.nats.client.impl.NatsMessage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class LanesTest {
  @Test
  void aFloodIsCutOffAndLeavesOtherLanesFree() throws Exception {
    var large = NatsMessage.builder().subject("flood").data(new byte[1 << 20]).build();
    var stuck = new Semaphore(0);
    var handled = new AtomicInteger();
    var other = new LinkedBlockingQueue<String>();

    try (var lanes = new Lanes("test", 2)) {
      for (int i = 0; i < 18; i++) {
        lanes.submit(
            0,
            large,
            () -> {
              stuck.acquireUninterruptibly();
              handled.incrementAndGet();
            });
      }
      lanes.submit(1, large, () -> other.add("free"));
      assertThat(next(other)).isEqualTo("free");
      stuck.release(18);
    }

    assertThat(handled).hasValue(15);
  }
}
