package dev.latchkey.common.nats;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Publishes as ServiceRegistry, on every deployment. */
public final class Publisher {
  private final Bus bus;
  private final List<Deployment> deployments;

  public Publisher(Bus bus, List<Deployment> deployments) {
    this.bus = bus;
    this.deployments = deployments;
  }

  /**
   * Returns if at least one deployment can be reached.
   *
   * @throws NatsUnavailable otherwise
   */
  public void check() {
    var failures = attempt(deployment -> bus.check(deployment, Bus.User.REGISTRY));
    if (failures.size() == deployments.size()) {
      throw failures.get(0);
    }
  }

  /**
   * Publishes wherever it can, so that one deployment's outage does not hold back the others.
   *
   * @throws NatsUnavailable if any deployment did not take the messages
   */
  public void publish(List<Bus.Message> messages) {
    var failures =
        attempt(
            deployment ->
                messages.forEach(message -> bus.publish(deployment, Bus.User.REGISTRY, message)));
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
  }

  private List<NatsUnavailable> attempt(Consumer<Deployment> action) {
    var failures = new ArrayList<NatsUnavailable>();
    for (var deployment : deployments) {
      try {
        action.accept(deployment);
      } catch (NatsUnavailable e) {
        failures.add(e);
      }
    }
    return failures;
  }
}
