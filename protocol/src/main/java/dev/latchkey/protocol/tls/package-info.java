/** TLS to NATS. */
@NullMarked
package dev.latchkey.protocol.tls;

import org.jspecify.annotations.NullMarked;
