import { all, inputs, on, says } from "./dom.js";
import { showFailure } from "./toasts.js";

/** Copy buttons, groups of tick boxes, the theme switch and the time-zone list. */
export function enhanceControls() {
  on("click", "[data-copy]", copy);
  on("click", "[data-share]", share);
  // On a phone the tabs scroll sideways. scrollIntoView would also move where the Tab key starts.
  for (const tab of all(".page-tabs [aria-current]")) {
    const { left, width } = tab.getBoundingClientRect();
    tab.parentElement?.scrollBy(left + width / 2 - innerWidth / 2, 0);
  }
  document.body.toggleAttribute("data-can-share", "share" in navigator);
  on("click", "[data-print]", () => print());
  on("click", "[data-back]", () => history.back());
  on("click", "[data-switch-theme]", switchTheme);
  on("change", "[data-tick-group]", tickGroup);
  on("change", "[data-group]", showGroups);
  showGroups();
  offerTimeZones();
  printAndLeave();
}

/** A receipt that was opened to be printed does so, and goes back. It leaves the history, or Back would print it again. */
function printAndLeave() {
  const [back] = all("[data-after-printing]");
  if (!(back instanceof HTMLAnchorElement)) return;
  addEventListener("afterprint", () => location.replace(back.href));
  addEventListener("load", () => document.fonts.ready.then(() => print()));
}

/** @param {HTMLElement} button */
async function copy(button) {
  const text = button.dataset.copy ?? "";
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    if (!copyWithoutHTTPS(text)) return showFailure(says("not-copied"));
    button.focus();
  }
  button.dataset.copied = "";
  for (const announcer of all("#announcer")) announcer.textContent = says("copied");
  setTimeout(() => delete button.dataset.copied, 1500);
}

/** @param {HTMLElement} button */
async function share(button) {
  const { share: url = "", shareText: text = "" } = button.dataset;
  await navigator.share(url ? { url, text } : { text }).catch(() => {}); // closing the sheet rejects too
}

/**
 * A shop's own network is often plain http, where there is no clipboard API.
 * @param {string} text
 */
function copyWithoutHTTPS(text) {
  const field = Object.assign(document.createElement("textarea"), { value: text, className: "sr-only fixed top-0" });
  document.body.append(field);
  field.select();
  const copied = document.execCommand("copy");
  field.remove();
  return copied;
}

/** @param {HTMLElement} box */
function tickGroup(box) {
  for (const member of inputs(`[data-group="${box.dataset.tickGroup}"]`)) member.checked = box.matches(":checked");
}

function showGroups() {
  for (const box of inputs("[data-tick-group]")) {
    const members = inputs(`[data-group="${box.dataset.tickGroup}"]`);
    box.checked = members.every((member) => member.checked);
    box.indeterminate = !box.checked && members.some((member) => member.checked);
  }
}

async function switchTheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = (root.dataset.theme || system) === "dark" ? "light" : "dark";
  // Choosing what the system has goes back to following it.
  root.dataset.theme = theme === system ? "" : theme;
  const body = new URLSearchParams({ theme: root.dataset.theme, csrf: inputs("[name=csrf]")[0]?.value ?? "" });
  const saved = await fetch("/account/theme", { method: "POST", body, keepalive: true }).catch(() => undefined);
  if (!saved?.ok || saved.redirected) showFailure(says("not-saved"));
}

/** A zone that is chosen from the list goes into the field, so that the form never shows two. */
function offerTimeZones() {
  for (const input of inputs("#time_zone")) {
    input.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
    on("change", "#listed_zone", (list) => {
      if (list instanceof HTMLSelectElement && list.value) input.value = list.value;
    });
    input.addEventListener("input", () => {
      for (const list of all("#listed_zone")) if (list instanceof HTMLSelectElement) list.value = "";
    });
  }
}
