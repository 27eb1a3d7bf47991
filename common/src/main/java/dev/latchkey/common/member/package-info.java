/** A member's one item, and what admins do with it. */
@NullMarked
package dev.latchkey.common.member;

import org.jspecify.annotations.NullMarked;
