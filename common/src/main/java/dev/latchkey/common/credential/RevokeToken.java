package dev.latchkey.common.credential;

import static java.util.Objects.requireNonNull;

import dev.latchkey.common.account.Revocation;
import dev.latchkey.common.account.Token;
import dev.latchkey.common.member.Member;
import dev.latchkey.common.member.MemberHolder;
import dev.latchkey.common.member.Session;
import dev.latchkey.common.nats.Confirmation;
import dev.latchkey.common.refusal.Refusal;
import dev.latchkey.common.resolver.Accounts;
import dev.latchkey.common.store.Change;
import dev.latchkey.protocol.id.MemberId;
import dev.latchkey.protocol.jwt.PublicNkey;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Revokes a member's tokens, with all that were refreshed from them, and drops their connections.
 */
public final class RevokeToken {
  /**
   * What came of a revocation.
   *
   * @param count how many credentials this request ended; zero for a repeat
   */
  public record Revoked(int count, Confirmation confirmation) {}

  private final Accounts<Member> members;

  public RevokeToken(Accounts<Member> members) {
    this.members = members;
  }

  public Revoked byId(MemberId id, String tokenId, Revocation why) {
    return revoke(
        id,
        why,
        member -> {
          var account = member.account();
          if (account == null
              || account.ledger().tokens().stream()
                  .noneMatch(account.ledger().lineageOf(tokenId))) {
            throw Refusal.notFound(
                "token_not_found",
                "the member has no unexpired token with that token_id, and none refreshed from it");
          }
          return member.revokingTo(
              member.with(
                  account.with(
                      account.ledger().revoke(account.ledger().lineageOf(tokenId), why.time()))),
              why);
        });
  }

  /** A key that is not in the ledger is taken for one that the vault signed. */
  public Revoked byKey(MemberId id, PublicNkey key, Revocation why) {
    return revoke(
        id,
        why,
        member -> {
          var account = member.account();
          if (account == null) {
            throw Refusal.notFound(
                "token_not_found",
                "the member has no account, and so no token with that user_public_key");
          }
          Predicate<Token> hasKey = token -> token.key().equals(key);
          if (account.ledger().tokens().stream().anyMatch(hasKey)) {
            return member.revokingTo(
                member.with(account.with(account.ledger().revoke(hasKey, why.time()))), why);
          }
          return account.scoped().isRevoked(key)
              ? Change.to(member)
              : Change.to(
                  member.with(account.with(account.scoped().revoke(key))),
                  why.record(id).with("user_public_key", key));
        });
  }

  /**
   * Every token that the backend issued. An unfinished enrollment ends too, or it could fetch
   * another.
   */
  public Revoked all(MemberId id, Revocation why) {
    return revoke(
        id,
        why,
        member -> {
          var next = member.endEnrollment(Session.Status.CANCELLED);
          var account = next.account();
          return member.revokingTo(
              account == null
                  ? next
                  : next.with(account.with(account.ledger().revoke(token -> true, why.time()))),
              why);
        });
  }

  private Revoked revoke(MemberId id, Revocation why, Function<Member, Change<Member>> revoke) {
    var outcome =
        members.enforce(MemberHolder.key(id), current -> revoke.apply(Member.existing(current)));
    var before = requireNonNull(outcome.before());
    var after = outcome.after();
    boolean vaultSigned =
        before.account() != null
            && after.account() != null
            && !before.account().scoped().equals(after.account().scoped());
    return new Revoked(
        before.endedIn(after, why.time()).size() + (vaultSigned ? 1 : 0), outcome.confirmation());
  }
}
