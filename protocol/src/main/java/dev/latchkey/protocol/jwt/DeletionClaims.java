package dev.latchkey.protocol.jwt;

import java.time.Instant;
import java.util.List;

/** An operator's order to full resolvers to delete accounts. */
public record DeletionClaims(List<PublicNkey> accounts) {
  public DeletionClaims {
    accounts = List.copyOf(accounts);
  }

  /** Servers take the order only when it is self-signed by a key they trust. */
  public String encode(Seed operatorKey, Instant issuedAt) {
    var claims = Jwt.claims("generic", operatorKey.publicKey(), "delete", issuedAt);
    var listed = claims.withObjectProperty("nats").putArray("accounts");
    accounts.forEach(account -> listed.add(account.value()));
    return Jwt.sign(claims, operatorKey, KeyRole.OPERATOR);
  }
}
