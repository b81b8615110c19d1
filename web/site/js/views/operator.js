// The operator's texts. Only a web or mail address becomes a link.

import { el } from "../lib/dom.js";

/**
 * @param {string} text
 * @param {string} [label] What a link says, in place of its address.
 */
export function linkOrText(text, label) {
  const address = text.trim();
  const isLink = /^(https?:\/\/|mailto:)[^\s/]\S*$/i.test(address);
  if (!isLink) return el("bdi", {}, label ? `${label} (${text})` : text);
  return el("a", { href: address }, el("bdi", {}, label ?? address.replace(/^mailto:/i, "")));
}
