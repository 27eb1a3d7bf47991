package dev.latchkey.common.nats;

import dev.latchkey.protocol.jwt.Creds;
import io.nats.client.ErrorListener;
import io.nats.client.Options;
import java.time.Duration;

/** How the backend and the command line connect to a deployment. */
public final class ClientOptions {
  private ClientOptions() {}

  public static Options.Builder of(Deployment deployment, Creds creds, Duration timeout) {
    var options =
        Options.builder()
            .servers(deployment.urls().toArray(String[]::new))
            .authHandler(creds.authHandler())
            .connectionName("latchkey")
            .connectionTimeout(timeout)
            // A reconnecting client buffers, and would send an old account JWT long after its time.
            .noReconnect()
            .ignoreDiscoveredServers()
            // Failures reach the caller as exceptions; jnats' default listener would also print
            // them.
            .errorListener(new ErrorListener() {});
    if (deployment.usesTls()) {
      // The certificate must name the host as configured, not an address it resolved to.
      options
          .hostnameResolveMode(Options.HostnameResolveMode.Unresolved)
          .sslContext(HostCheckingTrust.context(deployment.caPem()));
    }
    return deployment.tlsFirst() ? options.tlsFirst() : options;
  }
}
