/** The route table and the function table, from which CDK and the local gateway are both built. */
@NullMarked
package dev.latchkey.functions.route;

import org.jspecify.annotations.NullMarked;
