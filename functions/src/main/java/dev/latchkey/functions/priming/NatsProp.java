package dev.latchkey.functions.priming;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;

/** Greets as a NATS server does, answers pings, and confirms every request. */
final class NatsProp {
  private static final String REPLY = "{\"server\":{\"id\":\"rehearsal\"}}";

  private NatsProp() {}

  static void converse(BufferedReader in, Writer out) throws IOException {
    out.write(
        "INFO {\"version\":\"2.14.0\",\"proto\":1,\"headers\":true,\"max_payload\":1048576,\"auth_required\":true,\"nonce\":\"rehearsal\"}\r\n");
    out.flush();
    var subscription = "";
    for (var line = in.readLine(); line != null; line = in.readLine()) {
      var words = line.split(" +", -1);
      switch (words[0]) {
        case "PING" -> out.write("PONG\r\n");
        case "SUB" -> subscription = words[words.length - 1];
        case "PUB", "HPUB" -> {
          Prop.read(in, Integer.parseInt(words[words.length - 1]));
          if (words[2].startsWith("_INBOX")) {
            out.write(
                "MSG %s %s %d\r\n%s\r\n".formatted(words[2], subscription, REPLY.length(), REPLY));
          }
        }
        default -> {}
      }
      out.flush();
    }
  }
}
