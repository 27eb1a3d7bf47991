package dev.latchkey.vaultkit;

import dev.latchkey.protocol.id.EnclaveId;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Function;

/** An enclave's newest grant, which its three connections and its signature checks share. */
final class EnclaveGrants implements ControlKeys {
  /** Asking for keys also issues credentials, so forged messages must not make us ask often. */
  private static final Duration KEY_RECHECK = Duration.ofMinutes(10);

  private final Backend backend;
  private final EnclaveId enclave;
  private final Clock clock;
  private volatile EnclaveGrant newest;
  private Instant nextKeyCheck = Instant.MIN;

  EnclaveGrants(Backend backend, EnclaveId enclave, Clock clock) throws IOException {
    this.backend = backend;
    this.enclave = enclave;
    this.clock = clock;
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

  /** A signature by an unknown key is the only sign that the backend has rotated. */
  @Override
  public boolean signed(byte[] message, String signature) {
    if (ControlKeys.of(newest.controlKeys()).signed(message, signature)) {
      return true;
    }
    recheckKeys();
    return ControlKeys.of(newest.controlKeys()).signed(message, signature);
  }

  private synchronized void recheckKeys() {
    if (clock.instant().isBefore(nextKeyCheck)) {
      return;
    }
    nextKeyCheck = clock.instant().plus(KEY_RECHECK);
    try {
      newest = backend.enclaveCredentials(enclave);
    } catch (IOException e) {
      Log.failed("asking for the control keys", e);
    }
  }
}
