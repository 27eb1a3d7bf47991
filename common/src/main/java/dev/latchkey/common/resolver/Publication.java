package dev.latchkey.common.resolver;

import dev.latchkey.common.account.Terms;
import dev.latchkey.common.keys.OperatorKeys;
import dev.latchkey.protocol.jwt.AccountClaims;
import dev.latchkey.protocol.jwt.Jwt;
import dev.latchkey.protocol.jwt.PublicNkey;
import dev.latchkey.protocol.jwt.Seed;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/**
 * An account's signed JWT, and how far it has got.
 *
 * @param lockout the JWT that would follow if the account were removed. It is signed in advance, so
 *     that a function can end an account without being able to read the operator's key.
 * @param pending null once the JWT has settled on every server
 */
public record Publication(
    PublicNkey account, String jwt, String lockout, Instant issuedAt, @Nullable Pending pending) {
  /**
   * A JWT on its way to the servers.
   *
   * @param since when the account was last known to be in step
   * @param newSigner whether servers may lack the signing key, and so refuse a new credential
   */
  public record Pending(Instant since, Instant changedAt, boolean newSigner) {}

  /** Signs the terms, as the successor of {@code previous} if there is one. */
  static Publication sign(
      Terms terms,
      @Nullable Publication previous,
      boolean signerChanged,
      OperatorKeys operator,
      Instant now) {
    // Cluster sync keeps the JWT with the later iat, so it rises with every change, however quick.
    var issuedAt = now.truncatedTo(ChronoUnit.SECONDS);
    if (previous != null && !issuedAt.isAfter(previous.issuedAt)) {
      issuedAt = previous.issuedAt.plusSeconds(1);
    }
    var earlier = previous == null ? null : previous.pending;
    var signer = operator.signer();
    return new Publication(
        terms.account(),
        terms.claims(operator.platform()).encode(signer, issuedAt),
        AccountClaims.lockedOut(terms.account()).encode(signer, issuedAt.plusSeconds(1)),
        issuedAt,
        new Pending(
            earlier == null ? now : earlier.since,
            now,
            signerChanged || (earlier != null && earlier.newSigner)));
  }

  Publication lockedOut(Instant now) {
    return new Publication(
        account, lockout, lockout, issuedAt.plusSeconds(1), new Pending(now, now, false));
  }

  /** A lockout that has yet to settle, under another of the operator's keys. */
  Publication lockedOutBy(Seed signer, Instant now) {
    var next = AccountClaims.lockedOut(account).encode(signer, issuedAt.plusSeconds(1));
    return new Publication(account, next, next, issuedAt, pending).lockedOut(now);
  }

  boolean isSignedBy(PublicNkey signer) {
    return Jwt.decode(jwt).issuer().equals(signer);
  }

  boolean hasNewSigner() {
    return pending != null && pending.newSigner;
  }

  Publication signerKnown() {
    return pending == null ? this : with(new Pending(pending.since, pending.changedAt, false));
  }

  Publication unsettled(Instant now) {
    return pending == null ? with(new Pending(now, now, true)) : this;
  }

  Publication settled() {
    return with(null);
  }

  private Publication with(@Nullable Pending progress) {
    return new Publication(account, jwt, lockout, issuedAt, progress);
  }
}
