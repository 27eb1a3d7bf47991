package dev.latchkey.functions.view;

import dev.latchkey.common.member.Member;
import dev.latchkey.common.runtime.Setting;
import dev.latchkey.common.runtime.Settings;
import dev.latchkey.protocol.jwt.PublicNkey;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A member's account. */
public record AccountView(
    String ownerSpaceId,
    String messageSpaceId,
    String natsEndpoint,
    Member.Status status,
    Instant createdAt,
    PublicNkey accountPublicKey) {

  /** Null if the member has none. */
  public static @Nullable AccountView of(Member member, Settings settings) {
    var account = member.account();
    return account == null
        ? null
        : new AccountView(
            member.id().ownerSpace(),
            member.id().messageSpace(),
            settings.text(Setting.NATS_ENDPOINT),
            member.status(),
            account.createdAt(),
            account.ledger().publicKey());
  }
}
