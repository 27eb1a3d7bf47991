/**
 * The Lambda handlers. Each parses a request, calls a use case in {@code common}, and renders the
 * result.
 */
@NullMarked
package dev.latchkey.functions;

import org.jspecify.annotations.NullMarked;
