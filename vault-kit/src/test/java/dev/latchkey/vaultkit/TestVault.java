package dev.latchkey.vaultkit;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.latchkey.protocol.broadcast.Broadcast;
import dev.latchkey.protocol.control.ControlCommand;
import dev.latchkey.protocol.id.MemberId;
import dev.latchkey.protocol.id.ServiceId;
import dev.latchkey.vaultkit.Response.Status;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;

/** A vault that echoes requests, and writes down what it is handed. */
final class TestVault implements Vault, Bootstrapper {
  final List<Session> held = new CopyOnWriteArrayList<>();
  final BlockingQueue<String> heard = new LinkedBlockingQueue<>();
  volatile BroadcastPosition position;
  volatile boolean failing;

  private final Backend backend;

  TestVault(Backend backend) {
    this.backend = backend;
  }

  @Override
  public List<Session> sessions(MemberId member) {
    return held.stream().filter(session -> session.member().equals(member)).toList();
  }

  @Override
  public void onRequest(Request request) throws IOException {
    hear(request.handler() + " " + Checks.text(request.payload()));
    if (request.handler().equals("messaging.send")) {
      request.respond(Status.PENDING, new byte[0]);
    }
    request.respond(Status.SUCCESS, request.payload());
  }

  @Override
  public void onServiceMessage(MemberId member, ServiceId service, String topic, byte[] payload)
      throws IOException {
    hear(service + " " + topic + " " + Checks.text(payload));
  }

  @Override
  public void onMessage(MemberId member, String subject, byte[] payload) throws IOException {
    hear(subject);
  }

  @Override
  public ObjectNode onControl(ControlCommand command) throws IOException {
    hear(command.command());
    return command.params();
  }

  @Override
  public void onBroadcast(Broadcast broadcast, BroadcastPosition next) throws IOException {
    hear(broadcast.title());
    position = next;
  }

  @Override
  public void onDirectory(String subject, JsonNode event) throws IOException {
    hear(subject + " " + event.path("event").asText());
  }

  @Override
  public void onRenewed(Credential credential) throws IOException {
    hear("renewed");
  }

  @Override
  public boolean admits(MemberId member) {
    return sessions(member).isEmpty();
  }

  @Override
  public Credential enroll(Session session, String deviceId) throws IOException {
    var credential = backend.issueAppCredential(session.member(), deviceId);
    held.add(session);
    return credential;
  }

  private void hear(String what) throws IOException {
    if (failing) {
      throw new IOException("the vault's disk is full");
    }
    heard.add(what);
  }
}
