import { api } from "../api.js";
import { badge, buttons, card, code, facts, fill, h, table, text, time } from "../dom.js";
import { confirm, form, input, options, reason, select, textarea } from "../forms.js";
import { list, outcomes } from "../panels.js";

const COMMANDS = {
  global: ["health.request", "handlers.reload", "shutdown"],
  enclave: ["health.request", "metrics.request", "drain", "restart"],
  user: ["backup.request", "key.rotate", "session.invalidate"],
};
const ONLY_ASKS = ["health.request", "metrics.request"];

export function control() {
  const replies = h("div", { "aria-live": "polite" });

  const send = async ({ type, id, command, params = "{}" }) => {
    try {
      JSON.parse(params);
    } catch {
      throw new Error("Parameters must be a JSON object.");
    }
    // As typed: parsing it here would round large numbers and drop repeated keys before they are signed.
    const body = `{"command":${JSON.stringify(command)},"target":${JSON.stringify({ type, id })},"params":${params}}`;
    const act = () => api.post("/admin/control/commands", body);
    const explanation = ["It goes to ", id ? code(id) : "every enclave", "."];
    const sent = await (ONLY_ASKS.includes(command) ? act() : confirm({ title: `Send ${command}?`, explanation, action: "Send", act }));
    if (!sent) return;
    const columns = {
      Enclave: (reply) => text(reply.enclave_id),
      Status: (reply) => badge(reply.status),
      Result: (reply) => h("pre", null, JSON.stringify(reply.result ?? {}, null, 2)),
    };
    fill(replies, facts({ Command: code(sent.command_id), Outcome: badge(sent.status) }), table(columns, sent.replies, "No enclave replied."));
  };

  const retarget = ({ target }) => {
    const { command, id } = target.form.elements;
    fill(command, options(COMMANDS[target.value]));
    id.disabled = target.value === "global";
  };
  const fields = [
    select("Target", "type", Object.keys(COMMANDS), { onchange: retarget }),
    input("Enclave id or member GUID", "id", { disabled: true, required: true }),
    select("Command", "command", COMMANDS.global),
    textarea("Parameters, as JSON (optional)", "params", { rows: 2, spellcheck: "false" }),
  ];

  const outcome = outcomes(() => enclaves.reload());
  const revoke = ({ enclave_id: id }) =>
    outcome.action("Revoke", "Revoked", {
      title: "Revoke this enclave?",
      explanation: "Its connections drop at once, and its id gets no more credentials.",
      fields: () => [reason()],
      act: (why) => api.delete(`/admin/enclaves/${id}`, why),
    });
  const columns = {
    Enclave: (enclave) => code(enclave.enclave_id),
    "IAM caller": (enclave) => code(enclave.caller),
    Since: (enclave) => time(enclave.created_at),
    Status: (enclave) => badge(enclave.status),
    "": (enclave) => enclave.status !== "revoked" && buttons(revoke(enclave)),
  };
  const enclaves = list("/admin/enclaves", columns, "No enclave has asked for credentials.");
  return [h("h1", null, "Control"), outcome, card("Send a signed command", form(fields, "Send", send), replies), card("Enclaves", enclaves)];
}
