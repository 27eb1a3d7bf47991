/** The three platform accounts, and setting up an installation. */
@NullMarked
package dev.latchkey.common.platform;

import org.jspecify.annotations.NullMarked;
