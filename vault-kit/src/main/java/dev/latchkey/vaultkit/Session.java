package dev.latchkey.vaultkit;

import com.google.crypto.tink.subtle.X25519;
import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.id.MemberId;
import java.security.InvalidKeyException;
import java.util.HexFormat;
import java.util.stream.Stream;

/**
 * One side's keys for talk between one device and its vault, as {@code app.bootstrap} agreed them.
 * It neither prints nor serializes its secret: store what {@link #reveal} gives.
 */
public final class Session {
  private static final int KEY_SIZE = 32;

  private final MemberId member;
  private final byte[] privateKey;
  private final byte[] publicKey;
  private final byte[] peerKey;

  Session(MemberId member, byte[] privateKey, byte[] peerKey) {
    this.member = member;
    this.privateKey = privateKey;
    this.publicKey = publicKeyOf(privateKey);
    this.peerKey = peerKey;
  }

  /**
   * Reads what {@link #reveal} wrote.
   *
   * @throws IllegalArgumentException if the text is anything else
   */
  public static Session parse(String text) {
    var parts = text.strip().split(":", -1);
    if (parts.length != 4 || !parts[0].equals("v1")) {
      throw new IllegalArgumentException("is not a stored session");
    }
    return new Session(new MemberId(parts[1]), key(parts[2]), key(parts[3]));
  }

  /** The member whose device and vault share the session. */
  public MemberId member() {
    return member;
  }

  /** A name for the session that is the same on both sides, and no secret. */
  public String id() {
    var keys = Stream.of(publicKey, peerKey).map(Bytes::base64).sorted().toList();
    return HexFormat.of().formatHex(Bytes.sha256(String.join("", keys)), 0, 16);
  }

  /** The session as one line of text, which holds the private key. */
  public String reveal() {
    return String.join(":", "v1", member.value(), Bytes.base64(privateKey), Bytes.base64(peerKey));
  }

  @Override
  public String toString() {
    return "Session[" + member + ", " + id() + "]";
  }

  byte[] privateKey() {
    return privateKey;
  }

  byte[] publicKey() {
    return publicKey;
  }

  byte[] peerKey() {
    return peerKey;
  }

  static byte[] newPrivateKey() {
    return Bytes.random(KEY_SIZE);
  }

  static byte[] publicKeyOf(byte[] privateKey) {
    try {
      return X25519.publicFromPrivate(privateKey);
    } catch (InvalidKeyException e) {
      throw new IllegalArgumentException("is not an X25519 private key", e);
    }
  }

  static byte[] key(String base64) {
    var key = Bytes.fromBase64(base64);
    if (key.length != KEY_SIZE) {
      throw new IllegalArgumentException("an X25519 key must be 32 bytes");
    }
    return key;
  }
}
