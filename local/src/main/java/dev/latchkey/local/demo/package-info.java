/** The narrated walk through Latchkey that {@code scripts/demo} runs. */
@NullMarked
package dev.latchkey.local.demo;

import org.jspecify.annotations.NullMarked;
