/** The operator's command line. */
@NullMarked
package dev.latchkey.cli;

import org.jspecify.annotations.NullMarked;
