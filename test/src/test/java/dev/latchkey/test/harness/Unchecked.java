package dev.latchkey.test.harness;

import java.util.concurrent.Callable;

/** Spares tests the checked exceptions that would only fail them. */
public final class Unchecked {
  /** An action that may throw anything. */
  public interface Action {
    void run() throws Exception;
  }

  private Unchecked() {}

  public static <T> T get(Callable<T> action) {
    try {
      return action.call();
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  public static void run(Action action) {
    get(
        () -> {
          action.run();
          return null;
        });
  }
}
