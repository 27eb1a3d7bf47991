/** Control commands, and the key that signs them and broadcasts. */
@NullMarked
package dev.latchkey.protocol.control;

import org.jspecify.annotations.NullMarked;
