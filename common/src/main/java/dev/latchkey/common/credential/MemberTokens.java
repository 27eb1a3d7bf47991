package dev.latchkey.common.credential;

import static java.util.Objects.requireNonNull;

import dev.latchkey.common.account.Account;
import dev.latchkey.common.account.Application;
import dev.latchkey.common.account.Credential;
import dev.latchkey.common.account.PermissionTable;
import dev.latchkey.common.account.TokenKind;
import dev.latchkey.common.audit.AuditEvent;
import dev.latchkey.common.audit.AuditRecord;
import dev.latchkey.common.keys.Keyring;
import dev.latchkey.common.member.Member;
import dev.latchkey.common.member.MemberAccount;
import dev.latchkey.common.store.Change;
import java.time.Instant;

/** The two halves of issuing a member's credential: putting it on record, and then signing it. */
public final class MemberTokens {
  private MemberTokens() {}

  /** Records a token. The signing key is opened first, so that a KMS failure records nothing. */
  public static Change<Member> record(
      Member member, MemberAccount account, Application application, Keyring keyring, Instant now) {
    if (account.scoped().isRevoked(application.key())) {
      throw Account.keyRevoked();
    }
    var ledger = account.ledger().issue(application, Account.Capacity.ORDINARY, now);
    ledger.open(keyring);
    var next = member.with(account.with(ledger));
    if (ledger.equals(account.ledger())) {
      return Change.to(next);
    }
    var token = ledger.tokenFor(application, now).orElseThrow();
    return Change.to(
        next,
        AuditRecord.of(AuditEvent.CREDENTIAL_ISSUED, now, member.id())
            .with("token_id", token.id())
            .with("client_type", token.kind())
            .with("user_public_key", token.key())
            .with("device_id", token.holder())
            .with("refreshed_from", token.parent())
            .with("expires_at", token.expiresAt()));
  }

  public static Credential sign(
      Member member, Application application, Keyring keyring, Instant now) {
    var ledger = requireNonNull(member.account()).ledger();
    var id = member.id();
    var permissions =
        application.kind() == TokenKind.VAULT ? PermissionTable.vault(id) : PermissionTable.app(id);
    return Credential.sign(
        ledger,
        keyring,
        ledger.tokenFor(application, now).orElseThrow(),
        application.seed(),
        id,
        permissions);
  }
}
