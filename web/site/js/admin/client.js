// The admin's requests. The token is kept for as long as the tab, and no longer.

/** @import { Action } from "../lib/protocol.js" */

import { get, request } from "../lib/api.js";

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
 * @template {string} Path
 * @param {Path} path Under /admin.
 */
export function ask(path) {
  return get(`/admin${path}`, token());
}

/**
 * @template {string} Path
 * @param {Path} path
 * @param {number} offset
 */
export function askPage(path, offset, search = "") {
  const query = search && `&${new URLSearchParams({ search })}`;
  return ask(`${path}?offset=${offset}&limit=${PAGE_SIZE}${query}`);
}

/**
 * @param {"/actions" | "/actions/preview"} path
 * @param {Action} body
 */
export async function post(path, body) {
  return (await request("POST", `/admin${path}`, { token: token(), body })).body;
}

function token() {
  return sessionStorage.getItem(KEY) ?? undefined;
}
