/**
 * Listens on the whole document, so that what a live update adds needs no wiring.
 * @template {keyof DocumentEventMap} Type
 * @param {Type} type
 * @param {string} selector
 * @param {(element: HTMLElement, event: DocumentEventMap[Type]) => void} handler
 */
export function on(type, selector, handler) {
  document.addEventListener(type, (event) => {
    const element = event.target instanceof Element ? event.target.closest(selector) : null;
    if (element instanceof HTMLElement) handler(element, event);
  });
}

/**
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
export const all = (selector) => [...document.querySelectorAll(selector)].filter((element) => element instanceof HTMLElement);

/**
 * @param {string} selector
 * @returns {HTMLInputElement[]}
 */
export const inputs = (selector) => all(selector).filter((element) => element instanceof HTMLInputElement);

/** @param {Node} node */
export function hasSelectedText(node) {
  const selection = getSelection();
  return selection !== null && !selection.isCollapsed && selection.containsNode(node, true);
}

/**
 * A message that the server has put on the page, in the reader's language.
 * @param {"copied" | "not-copied" | "not-saved" | "unanswered" | "unreachable"} name
 */
export const says = (name) => document.getElementById("announcer")?.getAttribute(`data-says-${name}`) ?? "";
