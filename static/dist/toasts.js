import { all } from "./dom.js";

const showFor = 7000;

/** Lets the message that the server put on the page go after a while. */
export function dismissToastsLater() {
  for (const toast of all(".toast")) setTimeout(() => toast.remove(), showFor);
}

/**
 * Tells of a failure, in place of any earlier message.
 * @param {string} message
 */
export function showFailure(message) {
  const toast = Object.assign(document.createElement("div"), { className: "toast", role: "alert", dir: "auto", textContent: message });
  document.querySelector(".toasts")?.replaceChildren(toast);
  setTimeout(() => toast.remove(), showFor);
}
