package dev.latchkey.test.bench;

import dev.latchkey.common.account.Account;
import dev.latchkey.common.keys.SealedKey;
import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.id.MemberId;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** A warm enrollment, against the same calls made bare and against its bare cryptography. */
final class Enrollment {
  private static final int WARM_UP = 3000;
  private static final int ROUNDS = 1000;
  private static final byte[] CLAIMS = new byte[1500];

  private Enrollment() {}

  static void run() {
    var whole = new Times();
    var own = new Times();
    var cpu = new Times();
    var bareCalls = new Times();
    var bareCrypto = new Times();
    try (var rig = new Rig(1);
        var bare = new Bare(rig)) {
      for (int round = -WARM_UP; round < ROUNDS; round++) {
        if (round == 0) {
          Stream.of(whole, own, cpu, bareCalls, bareCrypto).forEach(Times::clear);
        }
        var member = new AtomicReference<MemberId>();
        var calls = rig.meter.record(() -> member.set(rig.enroll()));
        long nanos = rig.nanos.sumThenReset();
        whole.addNanos(nanos);
        own.addNanos(nanos - rig.meter.nanosInCalls.sumThenReset());
        cpu.addNanos(rig.cpuNanos.sumThenReset());

        var twin = Rig.newMember();
        var account =
            new Account(Account.newIdentity(), new SealedKey(Account.newIdentity(), ""), List.of());
        var replay =
            calls.stream()
                .<Runnable>map(
                    call ->
                        call.request() != null
                            ? bare.copy(call.request(), member.get(), twin)
                            : call.push() ? bare.push(account, twin) : bare::ping)
                .toList();
        bareCalls.time(() -> replay.forEach(Runnable::run));
        bareCrypto.time(Enrollment::makeKeysAndSign);
      }
    }
    Bench.compare("whole", whole, "the bare calls", bareCalls);
    Bench.compare("outside the SDK and jnats", own, "3 bare keys and signatures", bareCrypto);
    Bench.print("processor time, the SDK's included", "%s", cpu);
  }

  /**
   * Keys for the account, its signer and the user; signatures of the account, its lockout and the
   * user.
   */
  private static void makeKeysAndSign() {
    for (int key = 0; key < 3; key++) {
      var secret = Bytes.random(Ed25519.SECRET_KEY_SIZE);
      var published = new byte[Ed25519.PUBLIC_KEY_SIZE];
      Ed25519.generatePublicKey(secret, 0, published, 0);
      Ed25519.sign(
          secret, 0, published, 0, CLAIMS, 0, CLAIMS.length, new byte[Ed25519.SIGNATURE_SIZE], 0);
    }
  }
}
