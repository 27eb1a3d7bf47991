/** The audit log. */
@NullMarked
package dev.latchkey.common.audit;

import org.jspecify.annotations.NullMarked;
