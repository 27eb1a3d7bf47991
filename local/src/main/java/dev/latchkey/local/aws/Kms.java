package dev.latchkey.local.aws;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.local.StateDir;
import dev.latchkey.protocol.Bytes;
import dev.latchkey.protocol.Json;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.TreeMap;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * One symmetric key. As in KMS, a ciphertext opens only under the encryption context that sealed
 * it.
 */
final class Kms {
  private static final int NONCE_BYTES = 12;
  private static final int MAX_PLAINTEXT = 4096;

  private final SecretKeySpec key;

  Kms(StateDir dir) {
    key =
        new SecretKeySpec(
            Bytes.fromBase64(dir.readOrCreate("kms.key", () -> Bytes.base64(Bytes.random(32)))),
            "AES");
  }

  ObjectNode encrypt(JsonNode request) {
    var plaintext = Bytes.fromBase64(request.path("Plaintext").asText());
    if (plaintext.length == 0 || plaintext.length > MAX_PLAINTEXT) {
      throw new AwsError("ValidationException", "Plaintext must have 1 to 4096 bytes");
    }
    var nonce = Bytes.random(NONCE_BYTES);
    var ciphertext = crypt(Cipher.ENCRYPT_MODE, nonce, plaintext, request);
    return answer()
        .put(
            "CiphertextBlob",
            Bytes.base64(
                ByteBuffer.allocate(NONCE_BYTES + ciphertext.length)
                    .put(nonce)
                    .put(ciphertext)
                    .array()));
  }

  ObjectNode decrypt(JsonNode request) {
    var blob = Bytes.fromBase64(request.path("CiphertextBlob").asText());
    if (blob.length <= NONCE_BYTES + 16) {
      throw invalidCiphertext();
    }
    return answer()
        .put(
            "Plaintext",
            Bytes.base64(
                crypt(
                    Cipher.DECRYPT_MODE,
                    Arrays.copyOf(blob, NONCE_BYTES),
                    Arrays.copyOfRange(blob, NONCE_BYTES, blob.length),
                    request)));
  }

  private byte[] crypt(int mode, byte[] nonce, byte[] input, JsonNode request) {
    if (!request.path("KeyId").asText().equals(KeyServices.KEY_ID)) {
      throw new AwsError("NotFoundException", "there is no such key");
    }
    var context = new TreeMap<String, String>();
    request
        .path("EncryptionContext")
        .properties()
        .forEach(pair -> context.put(pair.getKey(), pair.getValue().asText()));
    try {
      var cipher = Cipher.getInstance("AES/GCM/NoPadding");
      cipher.init(mode, key, new GCMParameterSpec(128, nonce));
      cipher.updateAAD(Json.bytes(context));
      return cipher.doFinal(input);
    } catch (GeneralSecurityException e) {
      throw invalidCiphertext();
    }
  }

  private static ObjectNode answer() {
    return Json.object()
        .put("KeyId", KeyServices.KEY_ID)
        .put("EncryptionAlgorithm", "SYMMETRIC_DEFAULT");
  }

  private static AwsError invalidCiphertext() {
    return new AwsError(
        "InvalidCiphertextException", "the ciphertext or its encryption context is wrong");
  }
}
