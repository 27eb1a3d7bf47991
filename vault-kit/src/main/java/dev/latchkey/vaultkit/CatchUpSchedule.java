package dev.latchkey.vaultkit;

import dev.latchkey.protocol.Bytes;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.util.function.LongSupplier;

/** Reads the list of broadcasts at the start, after each interruption, and every few minutes. */
final class CatchUpSchedule implements Chore.Step {
  private static final int MEAN_PAUSE_SECONDS = 240;

  private final BroadcastFeed feed;
  private final LongSupplier interruptions;
  private final Clock clock;
  private long interruptionsCovered;
  private Instant due = Instant.MIN;

  CatchUpSchedule(BroadcastFeed feed, LongSupplier interruptions, Clock clock) {
    this.feed = feed;
    this.interruptions = interruptions;
    this.clock = clock;
  }

  @Override
  public void run() throws IOException {
    long seen = interruptions.getAsLong();
    if (seen != interruptionsCovered || !clock.instant().isBefore(due)) {
      feed.catchUp();
      interruptionsCovered = seen;
      due = clock.instant().plusSeconds(MEAN_PAUSE_SECONDS + Bytes.RANDOM.nextInt(-60, 60));
    }
  }
}
