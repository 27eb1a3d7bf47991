package dev.latchkey.common.nats;

import java.util.Map;
import java.util.Set;

/** The servers that answered a roll call, by id. A server takes a new id each time it starts. */
public record Census(Map<Deployment, Set<String>> servers) {
  public Set<String> of(Deployment deployment) {
    return servers.getOrDefault(deployment, Set.of());
  }

  public int present() {
    return servers.values().stream().mapToInt(Set::size).sum();
  }

  public int missing() {
    return servers.keySet().stream()
        .mapToInt(deployment -> Math.max(0, deployment.servers() - of(deployment).size()))
        .sum();
  }
}
