import { all, on } from "./dom.js";
import { isOffline } from "./region.js";
import { showFailure } from "./toasts.js";

/** Set while a form that was held back is being sent after all. */
let releasing = false;

/** A form is sent once, shows that it is working, and stays on the page if the server is out of reach. */
export function enhanceForms() {
  on("submit", "form[method=post]", submitOnce);
  // Back must not return to a page that still looks busy.
  addEventListener("pageshow", () => all("button[aria-busy]").forEach((button) => (button.ariaBusy = null)));
  // A page that answered a form is fetched afresh by Back and reload, which would otherwise ask to send the form again.
  history.replaceState(history.state, "", all("[data-own-address]")[0]?.dataset.ownAddress ?? location.href);
}

/**
 * @param {HTMLElement} form
 * @param {SubmitEvent} event
 */
async function submitOnce(form, event) {
  if (releasing || !(form instanceof HTMLFormElement)) return;
  if (form.querySelector("[aria-busy]")) return event.preventDefault();
  const button = event.submitter;
  if (button) button.ariaBusy = "true";
  const unsent = all("[data-says-unsent]")[0]?.dataset.saysUnsent;
  if (!unsent || (navigator.onLine && !isOffline())) return;

  // The browser's own error page would replace what was typed. It may be wrong about being offline, so ask.
  event.preventDefault();
  const answer = await fetch("/healthz", { cache: "no-store", signal: AbortSignal.timeout(4000) }).catch(() => undefined);
  if (answer?.ok) {
    releasing = true;
    form.requestSubmit(button);
    releasing = false;
  } else {
    if (button) button.ariaBusy = null;
    showFailure(unsent);
  }
}
