import { card, code, facts, h, text, time } from "../dom.js";
import { form, input, instant } from "../forms.js";
import { list } from "../panels.js";

/** Suggestions only: the API takes the name of any event. */
const USUAL_EVENTS = ["credential_issued", "credential_revoked", "bootstrap_attempt", "attestation_attempt", "member_suspended", "broadcast_created", "control_command", "replay_detected", "key_rotated"];

function details({ audit_id, timestamp, event, user_guid, ...rest }) {
  const shown = Object.entries(rest).map(([name, value]) => [name, text(typeof value === "string" ? value : JSON.stringify(value))]);
  return facts(Object.fromEntries(shown));
}

export function audit(guid) {
  let filter = { user_guid: guid };
  const columns = {
    Time: (record) => time(record.timestamp),
    Event: (record) => record.event.replaceAll("_", " "),
    Member: ({ user_guid: id }) => (id ? h("a", { href: `#/members/${id}` }, code(id)) : "–"),
    Details: details,
  };
  const records = list("/admin/audit", columns, "No records match.", () => filter);
  const apply = (values) => {
    filter = { ...values, since: instant(values.since), until: instant(values.until) };
    return records.reload();
  };
  const fields = [
    input("Member GUID", "user_guid", { value: guid }),
    input("Event", "event", { list: "events" }),
    h("datalist", { id: "events" }, USUAL_EVENTS.map((value) => h("option", { value }))),
    input("Since", "since", { type: "datetime-local" }),
    input("Until", "until", { type: "datetime-local" }),
  ];
  return [h("h1", null, "Audit"), card(null, form(fields, "Filter", apply), records)];
}
