// The bearer token, kept for this tab only.
const KEY = "latchkey.token";

export const token = () => sessionStorage.getItem(KEY);

export function beginSession(bearer) {
  sessionStorage.setItem(KEY, bearer);
}

export function endSession(why) {
  if (!token()) return;
  sessionStorage.clear();
  dispatchEvent(new CustomEvent("session-ended", { detail: why }));
}

/** The token's claims, unverified. They decide only which links are shown; the API decides the rest. */
export function claims() {
  try {
    const binary = atob(token().split(".")[1].replaceAll("-", "+").replaceAll("_", "/"));
    return JSON.parse(new TextDecoder().decode(Uint8Array.from(binary, (character) => character.charCodeAt(0))));
  } catch {
    return {};
  }
}
