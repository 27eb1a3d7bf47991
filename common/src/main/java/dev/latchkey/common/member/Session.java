package dev.latchkey.common.member;

import dev.latchkey.protocol.jwt.PublicNkey;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to enroll a device. It holds neither the session token nor the short code.
 *
 * @param expiresAt the deadline for the next stage: authenticating, then finishing
 * @param device the one device that authenticated
 * @param bootstraps when bootstrap credentials were lately handed out
 */
public record Session(
    String id,
    Status status,
    Instant startedAt,
    Instant expiresAt,
    Invitation invitation,
    @Nullable Device device,
    Attestation attestation,
    List<Instant> bootstraps) {

  /** The stages in order, and the two ways to end early. */
  public enum Status {
    WEB_INITIATED,
    PENDING,
    AUTHENTICATED,
    DEVICE_ATTESTED,
    NATS_CONNECTED,
    COMPLETED,
    CANCELLED,
    EXPIRED
  }

  /** Keyed hashes of what a device must present. The keys are not in the table. */
  public record Invitation(String codeHash, @Nullable String passwordCheck, int wrongPasswords) {}

  /** The platforms of the mobile app. */
  public enum DeviceType {
    ANDROID,
    IOS
  }

  /** A phone, with the challenge that its attestation must answer. */
  public record Device(String id, DeviceType type, @Nullable String name, String challenge) {}

  /**
   * How attestation has gone.
   *
   * @param hash the digest of the accepted evidence
   * @param key the user key that was attested with it, to which alone credentials are then issued
   */
  public record Attestation(int tries, @Nullable String hash, @Nullable PublicNkey key) {}

  public static Session start(
      String id, Invitation invitation, Instant now, Duration toAuthenticate) {
    return new Session(
        id,
        Status.WEB_INITIATED,
        now,
        now.plus(toAuthenticate),
        invitation,
        null,
        new Attestation(0, null, null),
        List.of());
  }

  public boolean isOpen() {
    return status.compareTo(Status.COMPLETED) < 0;
  }

  public boolean awaitsDevice() {
    return status.compareTo(Status.AUTHENTICATED) < 0;
  }

  public Session with(Status next) {
    return new Session(id, next, startedAt, expiresAt, invitation, device, attestation, bootstraps);
  }

  /** Moves on to a stage, but never back. */
  public Session reaching(Status stage) {
    return status.compareTo(stage) < 0 ? with(stage) : this;
  }

  public Session withWrongPassword() {
    var counted =
        new Invitation(
            invitation.codeHash(), invitation.passwordCheck(), invitation.wrongPasswords() + 1);
    return new Session(id, status, startedAt, expiresAt, counted, device, attestation, bootstraps);
  }

  public Session authenticated(Device winner, Duration toFinish) {
    return new Session(
        id,
        Status.AUTHENTICATED,
        startedAt,
        startedAt.plus(toFinish),
        invitation,
        winner,
        attestation,
        bootstraps);
  }

  public Session withAttestation(Attestation next) {
    return new Session(id, status, startedAt, expiresAt, invitation, device, next, bootstraps);
  }

  public Session withBootstraps(List<Instant> times) {
    return new Session(id, status, startedAt, expiresAt, invitation, device, attestation, times);
  }
}
