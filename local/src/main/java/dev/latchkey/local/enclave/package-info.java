/** An example of a shared enclave, built on the vault kit. */
@NullMarked
package dev.latchkey.local.enclave;

import org.jspecify.annotations.NullMarked;
