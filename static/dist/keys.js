import { all, inputs, on } from "./dom.js";

/** Shortcuts go by the key's place too, so that they work on an Urdu keyboard. */
const byPlace = new Map([["Slash", "/"], ["KeyJ", "j"], ["KeyK", "k"]]);

/** / searches everything, and j and k move through a list. Enter then follows the link that has the focus. */
export function enableShortcuts() {
  // Back returns to the page and the row that were left, not to the dialog.
  on("submit", "dialog form", (form) => form.closest("dialog")?.close());
  addEventListener("pageshow", () => focusRow(document.getElementById(history.state?.row ?? "")));
  document.addEventListener("keydown", (event) => {
    const target = event.target instanceof HTMLElement ? event.target : document.body;
    if (event.isComposing || event.metaKey || event.ctrlKey !== event.altKey) return; // both together are AltGr
    if (target.matches("main [type=search]") && event.key === "ArrowDown") return move(event, 1);
    if (target.matches("textarea, select, input:not([type=checkbox], [type=radio])")) return;
    const key = /^[ -~]+$/.test(event.key) ? event.key : byPlace.get(event.code);
    if (key === "/") search(event);
    else if (key === "j" || key === "k") move(event, key === "j" ? 1 : -1);
  });
}

/** @param {KeyboardEvent} event */
function search(event) {
  const dialog = document.getElementById("search-dialog");
  if (!(dialog instanceof HTMLDialogElement)) return;
  event.preventDefault();
  if (location.pathname !== "/search") dialog.showModal();
  inputs(dialog.open ? "dialog [type=search]" : "main [type=search]")[0]?.select();
}

/**
 * @param {KeyboardEvent} event
 * @param {1 | -1} step
 */
function move(event, step) {
  const rows = all("main :is(.rows tbody tr, [data-row])");
  const at = rows.findIndex((row) => row.contains(document.activeElement));
  const row = at < 0 ? rows.find((row) => row.getBoundingClientRect().top >= 0) : rows[at + step];
  if (!row) return;
  event.preventDefault();
  history.replaceState({ row: row.id }, "");
  focusRow(row);
}

/** @param {HTMLElement | null} row */
function focusRow(row) {
  if (!row) return;
  const link = row.querySelector("[data-row-link]") ?? row.querySelector("a");
  if (!link) row.tabIndex = -1;
  (link instanceof HTMLElement ? link : row).focus({ preventScroll: true });
  row.scrollIntoView({ block: "nearest" });
}
