/** Encodings that the backend and vaults share. */
@NullMarked
package dev.latchkey.protocol;

import org.jspecify.annotations.NullMarked;
