import { all, hasSelectedText, inputs, on } from "./dom.js";
import { isHeld, refresh, showNewest } from "./region.js";

/** Filters, pausing, selecting, and rows that open when clicked. */
export function enhanceLists() {
  let typing = 0;
  on("input", "form.filters", (form, event) => {
    clearTimeout(typing);
    typing = window.setTimeout(() => applyFilters(form), event.target instanceof HTMLSelectElement ? 0 : 250);
  });
  on("submit", "form.filters", (form, event) => {
    event.preventDefault();
    applyFilters(form);
  });
  on("click", "[data-pause]", (button) => button.toggleAttribute("data-paused"));
  on("click", "[data-show-newer]", showNewer);
  on("click", "tr:has([data-row-link])", openRow);
  on("change", "[data-select]", countSelection);
  on("change", "[data-select-all]", (box) => select(box instanceof HTMLInputElement && box.checked));
  on("click", "[data-clear-selection]", () => select(false));
  addEventListener("pageshow", countSelection);
  for (const type of ["scroll", "click", "change", "selectionchange", "focusout"]) document.addEventListener(type, releaseWaitingRows);
}

/** @param {HTMLElement} form */
function applyFilters(form) {
  if (!(form instanceof HTMLFormElement)) return;
  const data = new FormData(form);
  const query = new URLSearchParams();
  for (const [name, value] of data) {
    const unused = (name === "from" || name === "to") && data.get("period") !== "custom";
    if (value !== "" && !unused) query.append(name, String(value));
  }
  history.replaceState(null, "", query.size ? `?${query}` : location.pathname);
  for (const link of all("[data-keeps-filters]")) {
    if (link instanceof HTMLAnchorElement) link.search = [String(query), link.dataset.keepsFilters].filter(Boolean).join("&");
  }
  select(false);
  showNewest();
}

/**
 * @param {HTMLElement} _link
 * @param {MouseEvent} event
 */
async function showNewer(_link, event) {
  if (new URLSearchParams(location.search).has("cursor")) return; // from an older page, the link leads to the top
  event.preventDefault();
  scrollTo(0, 0);
  await showNewest();
  countSelection();
}

function releaseWaitingRows() {
  if (document.querySelector("[data-show-newer]") && !location.search.includes("cursor=") && !isHeld()) refresh();
}

/**
 * @param {HTMLElement} row
 * @param {MouseEvent} event
 */
function openRow(row, event) {
  const link = row.querySelector("[data-row-link]");
  const onControl = event.target instanceof Element && event.target.closest("a, button, input, [data-cell=select]");
  if (!(link instanceof HTMLAnchorElement) || onControl || hasSelectedText(row)) return;
  if (event.ctrlKey || event.metaKey) open(link.href);
  else link.click();
}

/** @param {boolean} checked */
function select(checked) {
  for (const box of inputs("[data-select]")) box.checked = checked;
  countSelection();
}

function countSelection() {
  const count = inputs("[data-select]:checked").length;
  for (const label of all("[data-selection-count]")) label.textContent = (label.dataset.selectionCount ?? "").replace("{}", String(count));
  for (const box of inputs("[data-select-all]")) {
    box.checked = count > 0 && count === inputs("[data-select]").length;
    box.indeterminate = count > 0 && !box.checked;
  }
}
