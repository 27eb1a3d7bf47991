/** Stand-ins for KMS and Secrets Manager that speak their wire protocol to the real SDK. */
@NullMarked
package dev.latchkey.local.aws;

import org.jspecify.annotations.NullMarked;
