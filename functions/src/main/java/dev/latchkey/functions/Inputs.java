package dev.latchkey.functions;

import dev.latchkey.common.credential.IssueToken;
import dev.latchkey.functions.http.Request;
import dev.latchkey.functions.http.Value;
import dev.latchkey.protocol.id.MemberId;
import dev.latchkey.protocol.id.ServiceId;
import dev.latchkey.protocol.jwt.PublicNkey;
import org.jspecify.annotations.Nullable;

/** Inputs that more than one function reads. */
final class Inputs {
  private static final int MAX_DEVICE_ID = 128;

  private Inputs() {}

  static @Nullable String passwordHash(Request request) {
    return request.field("password_hash").orNull(hash -> hash.token(1, 1024));
  }

  static String enrollingDeviceId(Request request) {
    return request.field("device_id").token(8, MAX_DEVICE_ID);
  }

  static @Nullable PublicNkey userKey(Value body) {
    return body.field("user_public_key").orNull(Value::userKey);
  }

  static IssueToken.Request tokenRequest(MemberId member, Request request) {
    return new IssueToken.Request(
        member,
        request.field("client_type").choice(IssueToken.ClientType.class),
        request.field("device_id").orNull(id -> id.token(1, MAX_DEVICE_ID)),
        userKey(request.body()));
  }

  static ServiceId serviceId(Request request) {
    return request.path("service_id").as(ServiceId::new);
  }
}
