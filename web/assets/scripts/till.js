import { inputs, on } from "./dom.js";

/** The keypad, which the keyboard also works from anywhere on the page. */
export function enhanceTill() {
  const [amount] = inputs(".till #amount");
  if (!amount) return;
  // Pressing a key must not take the focus, or Enter would press it again.
  on("mousedown", "[data-key]", (_key, event) => event.preventDefault());
  on("click", "[data-key]", (key) => {
    amount.value = key.dataset.key ? amount.value + key.dataset.key : amount.value.slice(0, -1);
    amount.focus({ preventScroll: true });
    amount.dispatchEvent(new Event("input", { bubbles: true }));
  });
  document.addEventListener("keydown", (event) => {
    const inField = event.target instanceof Element && event.target.matches("input, textarea");
    const charges = event.key === "Enter" && event.target instanceof HTMLSelectElement;
    if (charges) {
      event.preventDefault();
      amount.form?.requestSubmit(amount.form.querySelector("button.primary"));
    } else if (!inField && !event.ctrlKey && !event.metaKey && /^[\p{Nd}.,]$|^Backspace$/u.test(event.key)) {
      amount.focus();
    }
  });
}
