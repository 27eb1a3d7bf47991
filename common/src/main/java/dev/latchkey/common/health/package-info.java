/** Whether the things that the backend depends on answer. */
@NullMarked
package dev.latchkey.common.health;

import org.jspecify.annotations.NullMarked;
