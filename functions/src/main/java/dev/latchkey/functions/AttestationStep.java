package dev.latchkey.functions;

import dev.latchkey.common.Backend;
import dev.latchkey.common.attestation.Evidence;
import dev.latchkey.common.attestation.PolicySource;
import dev.latchkey.common.attestation.StoredRevocations;
import dev.latchkey.common.enrollment.AttestDevice;
import dev.latchkey.common.enrollment.Enrollee;
import dev.latchkey.common.enrollment.EnrollmentTokens;
import dev.latchkey.functions.http.Value;
import dev.latchkey.protocol.Json;

/** Device attestation, which comes as a request of its own or inside nats-bootstrap's. */
final class AttestationStep {
  private enum Type {
    PLAY_INTEGRITY,
    ANDROID_KEY_ATTESTATION,
    APP_ATTEST
  }

  private final AttestDevice attest;

  AttestationStep(Backend backend, EnrollmentTokens tokens) {
    attest =
        new AttestDevice(
            backend.members,
            new PolicySource(backend.settings, backend.secrets),
            new StoredRevocations(backend.table, backend.settings, backend.clock),
            tokens,
            backend.limits,
            backend.clock);
  }

  AttestDevice.Attested run(Enrollee enrollee, Value body) {
    var evidence =
        body.object()
            .deepCopy()
            .put("attestation_type", Json.name(body.field("attestation_type").choice(Type.class)));
    return attest.attest(enrollee, () -> Evidence.from(evidence), Inputs.userKey(body));
  }
}
