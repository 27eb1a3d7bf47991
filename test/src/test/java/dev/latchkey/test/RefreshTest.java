package dev.latchkey.test;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.functions.route.LambdaFunction;
import dev.latchkey.protocol.jwt.Jwt;
import dev.latchkey.protocol.jwt.KeyRole;
import dev.latchkey.protocol.jwt.Permissions;
import dev.latchkey.protocol.jwt.Seed;
import dev.latchkey.protocol.jwt.UserClaims;
import dev.latchkey.test.harness.Api;
import dev.latchkey.test.harness.Issued;
import dev.latchkey.test.harness.Phone;
import dev.latchkey.test.harness.Reply;
import dev.latchkey.test.harness.Stack;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class RefreshTest {
  private final Stack stack = Stack.shared();
  private final Phone phone = stack.phone().enroll();
  private final Seed fresh = Seed.generate(KeyRole.USER);

  @Test
  void givesTheSameKindToTheFreshKeyAndBootstrapBecomesApp() {
    var app = phone.refresh(phone.bootstrap);
    var vault = phone.refresh(phone.token("vault"));
    assertThat(app.json().has("nats_seed")).isFalse();
    assertThat(app.tokenId()).doesNotContain("enroll");
    assertThat(
            Duration.between(Instant.now(), Instant.parse(app.json().path("expires_at").asText())))
        .isGreaterThan(Duration.ofHours(23));
    try (var from = stack.connect(app);
        var to = stack.connect(vault)) {
      var inbox = to.subscribe(phone.id.ownerSpace() + ".forVault.>");
      from.publish(phone.id.ownerSpace() + ".forVault.x", "hello");
      assertThat(to.received(inbox)).hasSize(1);
    }
  }

  @Test
  void retryIsSafe_aRepeatGetsTheSameCredential() {
    var request = request(phone.bootstrap);
    assertThat(refresh(request).ok()).isEqualTo(refresh(request).ok());
    assertThat(phone.audit("credential_issued")).hasSize(2);
  }

  @Test
  void revokingATokenEndsAllRefreshedFromItAndNothingElse() {
    var child = phone.refresh(phone.bootstrap);
    var sibling = phone.refresh(phone.bootstrap);
    var grandchild = phone.refresh(child);

    assertThat(phone.revoke(child).enforced().path("revoked_count").asInt()).isEqualTo(2);

    assertThat(List.of(child, grandchild)).noneMatch(stack::connects);
    assertThat(List.of(phone.bootstrap, sibling)).allMatch(stack::connects);
    refresh(request(grandchild)).refused(401, "token_revoked");
  }

  @Test
  void aRevocationIsNeverUndone_byARefreshThatReadTheTokenBeforeIt() {
    var request = request(phone.bootstrap);
    try (var unused =
        stack.tap.once(
            LambdaFunction.TOKENS,
            "dynamodb:PutItem",
            () -> phone.revoke(phone.bootstrap).enforced())) {
      refresh(request).refused(401, "token_revoked");
    }
    assertThat(stack.connects(phone.bootstrap)).isFalse();
  }

  @Test
  void aRevocationIsNeverLost_onARefreshThatCameBetweenItsReadAndItsWrite() {
    var child = new AtomicReference<Issued>();
    try (var unused =
        stack.tap.once(
            LambdaFunction.REVOKE,
            "dynamodb:PutItem",
            () -> child.set(phone.refresh(phone.bootstrap)))) {
      assertThat(phone.revoke(phone.bootstrap).enforced().path("revoked_count").asInt())
          .isEqualTo(2);
    }
    assertThat(stack.connects(child.get())).isFalse();
  }

  @Test
  void needsTheOldKeysSignatureOverThisVeryRequest() {
    var stranger = Seed.generate(KeyRole.USER);
    refresh(request(new Issued(phone.bootstrap.json(), stranger))).refused(401, "invalid_proof");
    refresh(request(phone.bootstrap).put("user_public_key", stranger.publicKey().value()))
        .refused(401, "invalid_proof");
    for (int minutes : List.of(-6, 6)) {
      refresh(
              phone.bootstrap.refreshRequest(
                  fresh, Instant.now().plus(Duration.ofMinutes(minutes))))
          .refused(401, "stale_proof");
    }
  }

  @Test
  void aJwtThatOnlyClaimsToBeOursIsRefused() {
    var user = Seed.generate(KeyRole.USER);
    var forged =
        new UserClaims(
                user.publicKey(),
                Jwt.decode(phone.bootstrap.jwt()).name(),
                phone.ledger().publicKey(),
                Permissions.publish(">"),
                null)
            .encode(Seed.generate(KeyRole.ACCOUNT), Instant.now());
    refresh(request(new Issued(Api.body("nats_jwt", forged), user))).refused(401, "invalid_token");
  }

  @Test
  void needsAnActiveAccountAndAKeyOfItsOwn() {
    refresh(request(stack.phone().start().authenticate().bootstrap())).refused(409, "not_enrolled");
    refresh(phone.bootstrap.refreshRequest(phone.token("app").seed(), Instant.now()))
        .refused(409, "key_in_use");
    phone.admin("suspend").enforced();
    refresh(request(phone.bootstrap)).refused(409, "account_suspended");
  }

  private ObjectNode request(Issued old) {
    return old.refreshRequest(fresh, Instant.now());
  }

  private Reply refresh(ObjectNode request) {
    return stack.anyone().postJson("/vault/nats/token/refresh", request);
  }
}
