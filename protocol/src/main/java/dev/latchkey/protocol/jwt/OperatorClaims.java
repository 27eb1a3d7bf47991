package dev.latchkey.protocol.jwt;

import java.time.Instant;
import java.util.List;

/** The root of trust in a server's configuration: the keys that may sign accounts. */
public record OperatorClaims(String name, List<PublicNkey> signingKeys, PublicNkey systemAccount) {
  public OperatorClaims {
    signingKeys = List.copyOf(signingKeys);
  }

  public static OperatorClaims of(Jwt jwt) {
    var nats = jwt.payload().path("nats");
    return new OperatorClaims(
        jwt.name(),
        nats.path("signing_keys").valueStream().map(key -> new PublicNkey(key.asText())).toList(),
        new PublicNkey(nats.path("system_account").asText()));
  }

  /** Signs with the operator's identity key, which is also the subject. */
  public String encode(Seed identity, Instant issuedAt) {
    var claims = Jwt.claims("operator", identity.publicKey(), name, issuedAt);
    var nats = claims.withObjectProperty("nats").put("system_account", systemAccount.value());
    signingKeys.forEach(key -> nats.withArrayProperty("signing_keys").add(key.value()));
    return Jwt.sign(claims, identity, KeyRole.OPERATOR);
  }
}
