package dev.latchkey.vaultkit;

import dev.latchkey.protocol.id.EnclaveId;
import java.io.IOException;
import java.util.function.Function;

/** An enclave's newest grant, which its three connections share. */
final class EnclaveGrants {

  private final Backend backend;
  private final EnclaveId enclave;

  private volatile EnclaveGrant newest;

  EnclaveGrants(Backend backend, EnclaveId enclave) throws IOException {
    this.backend = backend;
    this.enclave = enclave;

    this.newest = backend.enclaveCredentials(enclave);
  }

  EnclaveGrant newest() {
    return newest;
  }

  /** The first connection that is due fetches for all three. */
  synchronized Credential renew(Credential held, Function<EnclaveGrant, Credential> part)
      throws IOException {
    if (part.apply(newest).creds().jwt().equals(held.creds().jwt())) {
      newest = backend.enclaveCredentials(enclave);
    }
    return part.apply(newest);
  }
}
