/** NATS keys, version 2 JWTs and creds files. Encoding is pure: time comes in as an argument. */
@NullMarked
package dev.latchkey.protocol.jwt;

import org.jspecify.annotations.NullMarked;
