package dev.latchkey.local.enclave;

import dev.latchkey.local.LocalStack;
import dev.latchkey.local.process.NatsNode;
import dev.latchkey.protocol.id.EnclaveId;
import dev.latchkey.protocol.jwt.KeyRole;
import dev.latchkey.protocol.jwt.Seed;
import dev.latchkey.vaultkit.Authorizer;
import dev.latchkey.vaultkit.Backend;
import io.nats.client.ErrorListener;
import java.io.IOException;
import java.util.List;

/** Runs the example enclave in a local stack. */
public final class LocalEnclave {
  private LocalEnclave() {}

  /** The key that signs its bootstrap answers, which an app pins. */
  public static Seed identity(LocalStack stack) {
    return Seed.parse(
        stack.dir().readOrCreate("enclave.nk", () -> Seed.generate(KeyRole.USER).reveal() + "\n"));
  }

  public static ExampleEnclave start(LocalStack stack, EnclaveId id, List<NatsNode> nodes)
      throws IOException, InterruptedException {
    var backend =
        new Backend(
            stack.apiUrl(),
            Authorizer.bearer(() -> stack.token(id.value(), null, List.of("enclave"))));
    var urls = nodes.stream().map(NatsNode::url).toArray(String[]::new);
    return ExampleEnclave.start(
        backend,
        id,
        identity(stack),
        options -> options.servers(urls).errorListener(new ErrorListener() {}));
  }
}
