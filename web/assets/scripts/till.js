import { all, inputs, on } from "./dom.js";

/** The keypad, which the keyboard also works from anywhere on the page. */
export function enhanceTill() {
  const [field] = inputs("[data-keyed]");
  if (!field) return;
  on("input", "#way, #currency", showCurrency);
  showCurrency(); // a browser may have put back an earlier choice
  // Pressing a key must not take the focus, or Enter would press it again.
  on("mousedown", "[data-key]", (_key, event) => event.preventDefault());
  on("click", "[data-key]", (key) => {
    field.value = key.dataset.key ? field.value + key.dataset.key : field.value.slice(0, -1);
    field.focus({ preventScroll: true });
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
  document.addEventListener("keydown", (event) => {
    const inField = event.target instanceof Element && event.target.matches("input, textarea");
    const charges = event.key === "Enter" && event.target instanceof HTMLSelectElement;
    if (charges) {
      event.preventDefault();
      field.form?.requestSubmit(field.form.querySelector("button.primary"));
    } else if (!inField && !event.ctrlKey && !event.metaKey && /^[\p{Nd}.,]$|^Backspace$/u.test(event.key)) {
      field.focus();
    }
  });
}

function showCurrency() {
  const [way, currency] = ["#way", "#currency"].map((select) => all(`${select} :checked`)[0]);
  for (const sign of all("#currency-sign")) sign.textContent = way?.dataset.currency || currency?.textContent || "";
}
