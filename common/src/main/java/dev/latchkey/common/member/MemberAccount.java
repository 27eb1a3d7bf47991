package dev.latchkey.common.member;

import dev.latchkey.common.account.Account;
import dev.latchkey.protocol.id.ServiceId;
import dev.latchkey.protocol.jwt.PublicNkey;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A member's NATS account.
 *
 * @param removeAt while enrolling, the deadline for finishing; null once the account is active
 * @param services the connected services, each with its account
 */
public record MemberAccount(
    Account ledger,
    Instant createdAt,
    @Nullable Instant removeAt,
    ScopedKeys scoped,
    Map<ServiceId, PublicNkey> services) {
  public static MemberAccount enrolling(Account ledger, Instant now, Duration toFinish) {
    return new MemberAccount(ledger, now, now.plus(toFinish), ScopedKeys.NONE, Map.of());
  }

  public MemberAccount activated() {
    return new MemberAccount(ledger, createdAt, null, scoped, services);
  }

  public MemberAccount with(Account next) {
    return new MemberAccount(next, createdAt, removeAt, scoped, services);
  }

  public MemberAccount with(ScopedKeys next) {
    return new MemberAccount(ledger, createdAt, removeAt, next, services);
  }

  public MemberAccount withServices(Map<ServiceId, PublicNkey> next) {
    return new MemberAccount(ledger, createdAt, removeAt, scoped, next);
  }

  public List<String> serviceIds() {
    return services.keySet().stream().map(ServiceId::value).sorted().toList();
  }
}
