/** The CDK app. docs/deploy.md explains its configuration. */
@NullMarked
package dev.latchkey.infrastructure;

import org.jspecify.annotations.NullMarked;
