/** The wiring of the features in the packages below. */
@NullMarked
package dev.latchkey.common;

import org.jspecify.annotations.NullMarked;
