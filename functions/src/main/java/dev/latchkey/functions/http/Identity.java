package dev.latchkey.functions.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.latchkey.common.refusal.Refusal;
import dev.latchkey.common.runtime.Setting;
import dev.latchkey.common.runtime.Settings;
import dev.latchkey.protocol.id.MemberId;
import java.util.List;

/** Who API Gateway's authorizer says is calling. */
final class Identity {
  private final JsonNode authorizer;
  private final Settings settings;

  Identity(JsonNode authorizer, Settings settings) {
    this.authorizer = authorizer;
    this.settings = settings;
  }

  MemberId member() {
    var name = settings.text(Setting.GUID_CLAIM);
    var guid = claims().path(name).asText();
    // A claim is not typed by hand, so it is not trimmed: " a" is someone other than "a".
    if (!guid.matches("[\\w-]{1,64}")) {
      throw Refusal.forbidden(
          "invalid_guid",
          "the token's " + name + " claim must be 1 to 64 letters, digits, '_' or '-'");
    }
    return new MemberId(guid);
  }

  /** The admin's {@code sub}. */
  String admin() {
    var group = settings.text(Setting.ADMIN_GROUP);
    if (!groups(claims().path(settings.text(Setting.GROUPS_CLAIM))).contains(group)) {
      throw Refusal.forbidden("forbidden", "this route is for the group " + group);
    }
    return actor(claims().path("sub"), "the token's sub claim");
  }

  /**
   * The IAM principal's ARN. For an assumed role it ends in the session's name, such as an instance
   * id.
   */
  String enclave() {
    var arn = authorizer.path("iam").path("userArn");
    if (!arn.isTextual()) {
      throw Refusal.unauthenticated(
          "unauthenticated", "this route needs a request signed by an IAM principal");
    }
    return actor(arn, "the caller's ARN");
  }

  private JsonNode claims() {
    var claims = authorizer.path("jwt").path("claims");
    if (!claims.isObject()) {
      throw Refusal.unauthenticated("unauthenticated", "this route needs a bearer token");
    }
    return claims;
  }

  /** A name fit for the audit log and for a signed message. */
  private static String actor(JsonNode name, String what) {
    try {
      return new Value(what, name).token(1, 255);
    } catch (Refusal unfit) {
      throw Refusal.forbidden("forbidden", unfit.getMessage());
    }
  }

  /** API Gateway flattens a list to {@code "[admin member]"}. A comma is part of a name. */
  private static List<String> groups(JsonNode claim) {
    if (claim.isArray()) {
      return claim.valueStream().map(JsonNode::asText).toList();
    }
    var text = claim.asText();
    return text.startsWith("[") && text.endsWith("]")
        ? List.of(text.substring(1, text.length() - 1).split(" ", -1))
        : List.of(text);
  }
}
