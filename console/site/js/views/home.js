// What a member sees: enrollment until it is done, then their devices and services.
import { api } from "../api.js";
import { badge, buttons, card, fill, h, notice, table, text, time } from "../dom.js";
import { outcomes, panel } from "../panels.js";
import { enrollment } from "./enrollment.js";

export function home() {
  const outcome = outcomes(() => page.reload());
  const page = panel(async () => {
    const [status, session] = await Promise.all([api.get("/vault/nats/status"), api.find("/vault/enroll/status")]);
    if (status.account?.status === "suspended") return notice("bad", "Your account is suspended. No device can connect until an admin resumes it.");
    if (status.account?.status !== "active") {
      return enrollment(session, () => {
        fill(outcome, notice("good", "Your phone is enrolled."));
        page.reload();
      });
    }
    return [devices(status.active_tokens, session, outcome), services(await api.all("/vault/directory"), status.connected_services, outcome)];
  });
  return [h("h1", null, "My devices"), outcome, page];
}

/** A device has a token for each refresh that has yet to expire, and revoking it ends them all. */
function devices(tokens, session, outcome) {
  const groups = [...Map.groupBy(tokens, (token) => token.device_id ?? token.token_id).values()];
  const name = ([{ device_id, client_type }]) =>
    (device_id && device_id === session?.device_id && session.device_name) || device_id || `Unnamed ${client_type}`;
  const revoke = async (group) => {
    let answer;
    // Each answer is about the whole account, so the last speaks for all.
    for (const token of group) answer = await api.delete(`/vault/nats/token/${token.token_id}`);
    return answer;
  };
  const columns = {
    Device: (group) => text(name(group)),
    Kind: (group) => (group.at(-1).client_type === "vault" ? "Vault" : "App"),
    Renewed: (group) => time(group.at(-1).issued_at),
    "Valid until": (group) => time(group.at(-1).expires_at),
    "": (group) =>
      buttons(outcome.action("Revoke", "Revoked", {
        title: "Revoke this device?",
        explanation: [text(name(group)), " is disconnected at once, and cannot connect again with what it has."],
        act: () => revoke(group),
      })),
  };
  return card("Devices", table(columns, groups, "No device has a credential. To enroll a new phone, ask an admin to delete your account."));
}

/** A suspended service leaves the directory, and must still be there to disconnect. */
function services(directory, connected, outcome) {
  const unlisted = connected.filter((id) => !directory.some((service) => service.service_id === id));
  const all = [...directory, ...unlisted.map((id) => ({ service_id: id, service_name: id }))];
  const toggle = ({ service_id: id, service_name: name }) =>
    connected.includes(id)
      ? outcome.action("Disconnect", "Disconnected", {
          title: "Disconnect this service?",
          explanation: [text(name), " can no longer send messages to your vault."],
          act: () => api.delete(`/vault/services/${id}`),
        })
      : outcome.action("Connect", "Connected", {
          title: "Connect this service?",
          explanation: [text(name), " will be able to send messages to your vault."],
          danger: false,
          act: () => api.put(`/vault/services/${id}`),
        });
  const columns = {
    Service: (service) => text(service.service_name),
    Category: (service) => service.category ?? "–",
    Domain: (service) => text(service.domain),
    Status: (service) => badge(connected.includes(service.service_id) ? "connected" : "not connected"),
    "": (service) => buttons(toggle(service)),
  };
  return card("Services", table(columns, all, "No services are available yet."));
}
