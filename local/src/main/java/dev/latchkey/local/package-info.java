/** The production handlers on one machine, with everything around them on loopback. */
@NullMarked
package dev.latchkey.local;

import org.jspecify.annotations.NullMarked;
