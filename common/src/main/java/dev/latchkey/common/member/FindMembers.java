package dev.latchkey.common.member;

import dev.latchkey.common.nats.Resolver;
import dev.latchkey.common.resolver.Accounts;
import dev.latchkey.common.resolver.Convergence;
import dev.latchkey.common.resolver.Holder;
import dev.latchkey.common.runtime.Lazy;
import dev.latchkey.common.runtime.Parallel;
import dev.latchkey.common.table.Listing;
import dev.latchkey.common.table.Page;
import dev.latchkey.common.table.Range;
import dev.latchkey.common.table.Table;
import dev.latchkey.protocol.Json;
import dev.latchkey.protocol.id.MemberId;
import org.jspecify.annotations.Nullable;

/** Members as an admin sees them: with how their accounts stand with NATS. */
public final class FindMembers {
  /** A member, and whether NATS is in step. */
  public record Found(Member member, Convergence.Standing standing) {}

  private final Accounts<Member> members;
  private final Convergence<Member> convergence;
  private final Listing listing;
  private final Resolver resolver;

  public FindMembers(
      Accounts<Member> members, Convergence<Member> convergence, Table table, Resolver resolver) {
    this.members = members;
    this.convergence = convergence;
    this.listing = new Listing(table, Holder.ACCOUNTS);
    this.resolver = resolver;
  }

  public Found show(MemberId id) {
    var key = MemberHolder.key(id);
    return new Found(
        Member.existing(members.get(key).orElse(null)), convergence.check(key, resolver));
  }

  /** Members who have an account or are suspended, by GUID. */
  public Page<Found> list(Member.@Nullable Status status, Page.Request request) {
    var rows =
        listing.rows(
            Range.startingWith(MemberHolder.LIST_PREFIX),
            status == null ? null : Json.name(status),
            request);
    var present = new Lazy<>(() -> resolver.awaitingOnly(resolver.census()));
    var found =
        Parallel.map(
            rows.items(),
            8,
            row -> new Found(members.state(row), convergence.checkIfPending(row, present.get())));
    // The index may lag, and an enrollment may have lapsed since it was written.
    return new Page<>(found, rows.next())
        .filter(
            each ->
                status == null
                    ? each.member().status() != Member.Status.NONE
                    : each.member().status() == status);
  }
}
