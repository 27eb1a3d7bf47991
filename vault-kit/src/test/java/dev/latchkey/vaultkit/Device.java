package dev.latchkey.vaultkit;

import dev.latchkey.protocol.id.MemberId;
import java.time.Instant;

/** Both sides of a session, and the app's means to write requests by hand. */
record Device(Session app, Session vault) {
  static Device of(MemberId member) {
    var appKey = Session.newPrivateKey();
    var vaultKey = Session.newPrivateKey();
    return new Device(
        new Session(member, appKey, Session.publicKeyOf(vaultKey)),
        new Session(member, vaultKey, Session.publicKeyOf(appKey)));
  }

  Envelope envelope(String handler, Instant at, long sequence) throws RefusedException {
    var key = Session.newPrivateKey();
    return Envelope.atApp(app, key, handler, Envelope.header(handler, at, sequence, key, null));
  }
}
