// Builds pages out of nodes. A string is always text, and is never parsed as markup.

import { sentence } from "./format.js";

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 */
export function el(tag, attributes = {}, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 */
export function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof (type ?? HTMLElement))) throw new Error(`The page has no #${id}.`);
  return /** @type {T} */ (element);
}

/**
 * Replaces what `parent` holds, unless nothing would change. A live update then neither repaints,
 * nor makes a screen reader speak again, nor takes the focus from a control that stays. A
 * `details` with an ID stays open.
 * @param {Element} parent
 * @param {...Child} children
 */
export function fill(parent, ...children) {
  const next = furnish(/** @type {Element} */ (parent.cloneNode()), {}, children);
  for (const { id } of parent.querySelectorAll("details[id][open]")) {
    next.querySelector(`#${CSS.escape(id)}`)?.setAttribute("open", "");
  }
  if (next.isEqualNode(parent)) return;
  const focused = parent.contains(document.activeElement) ? document.activeElement : null;
  parent.replaceChildren(...next.childNodes);
  if (!focused) return;
  const twin = [...parent.querySelectorAll(focused.tagName)].find((e) => e.isEqualNode(focused));
  if (twin instanceof HTMLElement) twin.focus({ preventScroll: true });
}

/**
 * Shows an error in the page's `#trouble`.
 * @param {unknown} error Null clears it.
 */
export function showTrouble(error) {
  fill(byId("trouble"), error !== null && el("p", { class: "notice problem" }, sentence(error)));
}

/**
 * @param {string} text
 * @param {() => void} onClick
 * @param {Attributes} attributes
 */
export function button(text, onClick, attributes = {}) {
  const element = el("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", onClick);
  return element;
}

/**
 * @param {HTMLFormElement} form
 * @param {(field: (name: string) => string) => void} handle Is given the fields, trimmed.
 */
export function onSubmit(form, handle) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const fields = new FormData(form);
    handle((name) => String(fields.get(name) ?? "").trim());
  });
}

/**
 * The small print under a figure.
 * @param {Child} text
 */
export function note(text) {
  return el("small", {}, text);
}

/**
 * A list of terms, each with its value.
 * @param {[string, ...Child[]][]} entries
 * @param {string} style
 */
export function facts(entries, style = "facts") {
  const item = (/** @type {[string, ...Child[]]} */ [term, ...value]) =>
    el("div", {}, el("dt", {}, term), el("dd", {}, ...value));
  return el("dl", { class: style }, ...entries.map(item));
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== null) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  element.append(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
  return element;
}
