package dev.latchkey.vaultkit;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.protocol.control.ControlPublicKey;
import java.util.List;

/** The answer of {@code POST /enclave/credentials}. */
record EnclaveGrant(
    Credential routing,
    Credential responding,
    Credential replay,
    String replayBucket,
    List<ControlPublicKey> controlKeys) {

  static EnclaveGrant of(JsonNode json) {
    return new EnclaveGrant(
        Credential.of(json.path("routing")),
        Credential.of(json.path("responding")),
        Credential.of(json.path("replay")),
        json.path("replay_bucket").asText(),
        controlKeys(json));
  }

  static List<ControlPublicKey> controlKeys(JsonNode json) {
    return json.path("control_signing_public_keys")
        .valueStream()
        .map(key -> new ControlPublicKey(key.asText()))
        .toList();
  }
}
