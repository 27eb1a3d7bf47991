package dev.latchkey.functions.route;

/** Something that a function's role allows on the table or the KMS key. */
public enum Grant {
  GET("dynamodb:GetItem"),
  PUT("dynamodb:PutItem"),
  COUNT("dynamodb:UpdateItem"),
  QUERY("dynamodb:Query"),
  BATCH_GET("dynamodb:BatchGetItem"),
  BATCH_WRITE("dynamodb:BatchWriteItem"),
  SEAL("kms:Encrypt"),
  UNSEAL("kms:Decrypt");

  private final String action;

  Grant(String action) {
    this.action = action;
  }

  /** The IAM action. */
  public String action() {
    return action;
  }
}
