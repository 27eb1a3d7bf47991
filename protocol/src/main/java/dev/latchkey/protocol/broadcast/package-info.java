/** The broadcast message. */
@NullMarked
package dev.latchkey.protocol.broadcast;

import org.jspecify.annotations.NullMarked;
