/** What API Gateway and Lambda do on AWS, and the routes that only the local stack has. */
@NullMarked
package dev.latchkey.local.gateway;

import org.jspecify.annotations.NullMarked;
