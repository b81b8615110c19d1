// The admin's requests. The token is kept for as long as the tab, and no longer.

import { request } from "../lib/api.js";

const KEY = "loshu.v1.admin-token";

export const PAGE_SIZE = 10;

export function isSignedIn() {
  return sessionStorage.getItem(KEY) !== null;
}

/** @param {string | null} token */
export function setToken(token) {
  if (token === null) sessionStorage.removeItem(KEY);
  else sessionStorage.setItem(KEY, token);
}

/**
 * @param {string} path Under /admin.
 * @param {unknown} [body] Makes it a POST.
 */
export async function ask(path, body) {
  const token = sessionStorage.getItem(KEY) ?? undefined;
  return (await request(body ? "POST" : "GET", `/admin${path}`, { token, body })).body;
}

/**
 * @param {string} path
 * @param {number} offset
 * @param {Record<string, string>} query
 */
export function askPage(path, offset, query = {}) {
  return ask(
    `${path}?${new URLSearchParams({ ...query, offset: `${offset}`, limit: `${PAGE_SIZE}` })}`,
  );
}
