package dev.latchkey.vaultkit;

/** A vault's answer, decrypted. It does not print its payload. */
public final class Response {
  /** How a request ended, or that it has not yet. */
  public enum Status {
    SUCCESS,
    FAILURE,
    /** Another response follows. */
    PENDING
  }

  private final Status status;
  private final byte[] payload;

  Response(Status status, byte[] payload) {
    this.status = status;
    this.payload = payload;
  }

  /** The status, which is authenticated. */
  public Status status() {
    return status;
  }

  /** What the vault sent. When the kit itself refuses, it is {@code {"error": "<code>"}}. */
  public byte[] payload() {
    return payload.clone();
  }
}
