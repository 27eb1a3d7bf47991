/** How the domain appears in responses. schemas/openapi.yaml is the reference. */
@NullMarked
package dev.latchkey.functions.view;

import org.jspecify.annotations.NullMarked;
