/** Identifiers that are safe inside a NATS subject. */
@NullMarked
package dev.latchkey.protocol.id;

import org.jspecify.annotations.NullMarked;
