package dev.latchkey.test.harness;

import dev.latchkey.common.nats.Deployment;
import dev.latchkey.common.nats.NatsUnavailable;
import java.net.SocketTimeoutException;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkClientException;

/** The ways in which one call can go wrong, as the function sees it once the SDK has given up. */
public enum Fault {
  KILLED_BEFORE,
  KILLED_AFTER,
  THROTTLED,
  TIMED_OUT_AFTER_TAKING_EFFECT;

  /** Stands for the end of the process: no code catches it, and no later call goes out. */
  public static final class Killed extends Error {}

  public boolean kills() {
    return this == KILLED_BEFORE || this == KILLED_AFTER;
  }

  /** Strikes the call with that index, counting from the first that it hears of. */
  public Injector at(int index, Deployment deployment) {
    return new Injector(this, index, deployment);
  }

  /** Strikes once. */
  public static final class Injector implements Tap.Listener {
    private final Fault fault;
    private final int index;
    private final Deployment deployment;
    private int begun;
    private Call target;
    private boolean struck;

    private Injector(Fault fault, int index, Deployment deployment) {
      this.fault = fault;
      this.index = index;
      this.deployment = deployment;
    }

    public synchronized boolean struck() {
      return struck;
    }

    @Override
    public synchronized void before(Call call) {
      if (struck && fault.kills()) {
        throw new Killed();
      }
      if (begun++ == index) {
        target = call;
        if (fault == KILLED_BEFORE || fault == THROTTLED) {
          strike(call);
        }
      }
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // An equal call may come again.
    public synchronized void after(Call call) {
      if (call == target && !struck) {
        strike(call);
      }
    }

    private void strike(Call call) {
      struck = true;
      if (fault.kills()) {
        throw new Killed();
      }
      if (!call.isAws()) {
        throw new NatsUnavailable(deployment, new SocketTimeoutException());
      }
      throw fault == THROTTLED
          ? AwsServiceException.builder()
              .statusCode(400)
              .awsErrorDetails(AwsErrorDetails.builder().errorCode("ThrottlingException").build())
              .build()
          : SdkClientException.create("read timed out", new SocketTimeoutException());
    }
  }
}
