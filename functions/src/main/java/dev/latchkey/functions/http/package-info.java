/** API Gateway's events, and the conventions that hold on every route. */
@NullMarked
package dev.latchkey.functions.http;

import org.jspecify.annotations.NullMarked;
