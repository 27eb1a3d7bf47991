/** The programs that the stack runs beside itself: dynalite and nats-server. */
@NullMarked
package dev.latchkey.local.process;

import org.jspecify.annotations.NullMarked;
