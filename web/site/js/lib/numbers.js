/** @param {number[]} values */
export function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

/** @param {{first: number, last: number}} ids */
export function randomId({ first, last }) {
  return first + Math.floor(Math.random() * (last - first + 1));
}

/**
 * Reads an ID as people write it, with or without separators between the thousands.
 * @param {string} text
 */
export function parseId(text) {
  const isWhole = /^(\d+|\d{1,3}([,.'\s]\d{3})+)$/.test(text.trim());
  const id = isWhole ? Number(text.replace(/\D/g, "")) : 0;
  if (id < 1) throw new Error("Type a whole number, from 1.");
  if (id >= 2 ** 32) throw new Error("That number is too large.");
  return id;
}
