// Forms and dialogs: what waits for an answer, and shows why if it is a refusal.
import { buttons, fill, h, notice } from "./dom.js";

const labelled = (label, control, wide) => h("label", { class: wide && "wide" }, h("span", null, label), control);

export const input = (label, name, { wide, ...attributes } = {}) =>
  labelled(label, h("input", { name, autocomplete: "off", ...attributes }), wide);

export const textarea = (label, name, attributes) => labelled(label, h("textarea", { name, rows: 3, ...attributes }), true);

export const checkbox = (label, name) => h("label", { class: "check" }, h("input", { type: "checkbox", name }), label);

export const options = (values) => values.map((value) => h("option", { value }, value.replaceAll("_", " ") || "any"));

export const select = (label, name, values, attributes) => labelled(label, h("select", { name, ...attributes }, options(values)));

export const button = (label, onclick, style) => h("button", { type: "button", class: style, onclick }, label);

/** Calls `submit` with the fields that are filled in, one submission at a time. */
export function form(fields, action, submit, { style = "primary", beside } = {}) {
  const send = h("button", { class: style }, action);
  const problem = h("div");
  const element = h("form", null, h("div", { class: "fields" }, fields), buttons(send, beside), problem);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    // Not `disabled`, which would take the keyboard's focus away.
    if (send.ariaDisabled === "true") return;
    send.ariaDisabled = "true";
    fill(problem);
    try {
      await submit(Object.fromEntries([...new FormData(element)].filter(([, value]) => value.trim() !== "")), element);
    } catch (error) {
      fill(problem, notice("bad", error.message));
    } finally {
      send.ariaDisabled = null;
    }
  });
  return element;
}

/** Asks before doing something. Resolves to what `act` gave, or to undefined if the person backed out. */
export function confirm({ title, explanation, action, fields = [], danger = true, act }) {
  return new Promise((resolve) => {
    let result;
    const back = button("Back", () => dialog.close());
    back.autofocus = fields.length === 0;
    const submit = async (values) => {
      result = await act(values);
      // It may have been closed while the request was under way, and the result must still be shown.
      dialog.close();
      resolve(result);
    };
    const question = form(fields, action, submit, { style: danger ? "primary danger" : "primary", beside: back });
    const dialog = h("dialog", { "aria-label": title }, h("h2", null, title), h("p", null, explanation), question);
    dialog.addEventListener("close", () => {
      dialog.remove();
      if (!question.querySelector("[aria-disabled=true]")) resolve(result);
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}

export const reason = () => input("Reason, for the audit log", "reason", { wide: true, maxlength: 200 });

/** A local date and time from a form, as ISO 8601. */
export const instant = (local) => local && new Date(local).toISOString();
