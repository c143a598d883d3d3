// A page's live region is the fragment of it that is fetched again when something changes.
import { all, hasSelectedText, says } from "./dom.js";
import { showFailure } from "./toasts.js";

/** @type {HTMLElement | undefined} */
export const region = all("[data-live]")[0];

/** What the reader has done to the page, which an update must leave alone. */
const readersAttributes = new Set(["checked", "selected", "open", "data-copied", "data-fresh", "aria-busy", "tabindex"]);

let fetching = false;
let wanted = false;
/** Set while the reader is waiting for rows that they asked for. */
let asked = false;

let fetchedAt = performance.now();

/** How long ago the server last gave the region, in milliseconds. */
export const sinceFetched = () => performance.now() - fetchedAt;

/** Whether what the region shows may be out of date. Styles then hide any code to pay. */
export const isOffline = () => document.body.hasAttribute("data-offline");

/** @param {boolean} offline */
export const setOffline = (offline) => document.body.toggleAttribute("data-offline", offline);

/** Set when the page was last put away. */
let hiddenAt = -Infinity;

/** Styles hide what is said about money until the server has been asked again, since the page may come back hours later. */
export function markStale() {
  hiddenAt = performance.now();
  document.body.toggleAttribute("data-stale", true);
}

/** Whether new rows would move something that is being read or used. */
export function isHeld() {
  if (!region) return false;
  return (
    scrollY > 24 ||
    hasSelectedText(region) ||
    document.querySelector("[data-paused], [data-select]:checked, [data-live] :is(tr:focus-visible, tr :focus-visible, [data-row] :focus-visible)") !== null
  );
}

/** Fetches the region again; calls made meanwhile become one more fetch. */
export async function refresh() {
  wanted = true;
  if (!region || fetching) return;
  fetching = true;
  while (wanted) {
    wanted = false;
    await fetchRegion(region);
  }
  fetching = false;
  region.ariaBusy = null;
}

/** Shows the newest rows for the page's URL, even if the list is held. */
export function showNewest() {
  asked = true;
  if (region) region.ariaBusy = "true";
  return refresh();
}

/** @param {HTMLElement} target */
async function fetchRegion(target) {
  const [address, wasAsked, askedAt] = [location.href, asked, performance.now()];
  asked = false;
  const url = new URL(address);
  const top = all("[data-top]")[0]?.dataset.top;
  const mayMove = top !== undefined && !wasAsked && !url.searchParams.has("cursor");
  const pinned = mayMove && isHeld();
  if (pinned) {
    url.searchParams.set("cursor", top);
    url.searchParams.set("seen", top);
  }

  let answered = false;
  /** @param {Event} event */
  const beforeSwap = (event) => {
    const { detail } = /** @type {CustomEvent<{shouldSwap: boolean, isError: boolean, xhr: XMLHttpRequest}>} */ (event);
    answered = !detail.isError;
    const attention = detail.xhr.getResponseHeader("Tillhook-Attention");
    for (const count of attention ? all("[data-attention]") : []) count.textContent = attention === "0" ? "" : attention;
    // The reader may have changed a filter, or begun to read, since the request went out.
    if (location.href !== address || (mayMove && !pinned && isHeld())) {
      detail.shouldSwap = false;
      wanted = true;
    } else if (detail.isError && wasAsked) {
      const isOurs = detail.xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
      showFailure(isOurs ? detail.xhr.responseText : says("unanswered"));
    }
  };
  target.addEventListener("htmx:beforeSwap", beforeSwap);
  target.toggleAttribute("data-highlight-new", mayMove);
  try {
    await window.htmx.ajax("get", url.pathname + url.search, { source: target, target, swap: "morph" });
  } catch {
    if (wasAsked) showFailure(says("unreachable"));
    asked ||= wasAsked;
  }
  target.removeEventListener("htmx:beforeSwap", beforeSwap);
  setOffline(!answered);
  if (!answered) return;
  fetchedAt = performance.now();
  document.body.toggleAttribute("data-stale", document.hidden || askedAt < hiddenAt);
  target.dispatchEvent(new Event("fetched"));
}

// Morphing touches only what differs, so focus, selected text and ticks survive an update.
window.htmx.defineExtension("morph", {
  isInlineSwap: () => false,
  handleSwap(style, target, fragment) {
    if (style !== "morph" || !(target instanceof HTMLElement)) return false;
    window.Idiomorph.morph(target, [...fragment.childNodes], {
      morphStyle: "innerHTML",
      callbacks: {
        beforeNodeMorphed: (node) => !(node instanceof HTMLElement && node.id === "live-mark"),
        beforeAttributeUpdated: (name, node) => !readersAttributes.has(name) && !(name === "value" && node.matches("input:not([type=hidden]), textarea")),
        afterNodeAdded(node) {
          if (node instanceof HTMLTableRowElement && target.hasAttribute("data-highlight-new")) node.dataset.fresh = "";
        },
      },
    });
    window.htmx.process(target); // what has just been added may have htmx's attributes
    return true;
  },
});
