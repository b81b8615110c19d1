// Who this browser is to the server. It is read from storage each time, since tabs share it.

/** @import { Identity, Me } from "./protocol.js" */

import { ApiError, get, looksLikeToken, request } from "./api.js";
import * as storage from "./storage.js";

const KEY = "identity";

/** @type {Promise<string> | null} */
let signingUp = null;

/** @returns {string | undefined} */
export function savedToken() {
  const token = storage.load(KEY)?.token;
  return typeof token === "string" && looksLikeToken(token) ? token : undefined;
}

/**
 * Calls `action` with a token, and signs up first if the server knows none of ours.
 * @template T
 * @param {(token: string) => Promise<T>} action
 */
export async function asVolunteer(action) {
  return asKnownVolunteer(async (token) => action(token ?? (await signUp())));
}

/**
 * Calls `action` with the saved token, or without one if the server does not know it.
 * @template T
 * @param {(token: string | undefined) => Promise<T>} action
 * @returns {Promise<T>}
 */
export async function asKnownVolunteer(action) {
  const token = savedToken();
  try {
    return await action(token);
  } catch (error) {
    if (!(error instanceof ApiError && error.code === "unauthorized")) throw error;
    if (savedToken() === token) storage.remove(KEY);
    return action(savedToken());
  }
}

/** @returns {Promise<Me | null>} */
export function fetchMe() {
  return asKnownVolunteer(async (token) => (token ? get("/volunteers/me", token) : null));
}

/**
 * @param {{name: string, team: string}} body
 * @returns {Promise<Me>}
 */
export async function rename(body) {
  return (await asVolunteer((token) => request("PATCH", "/volunteers/me", { token, body }))).body;
}

/**
 * Becomes the volunteer whose token this is.
 * @param {string} token
 */
export async function adopt(token) {
  /** @type {Me} */
  const me = await get("/volunteers/me", token);
  storage.save(KEY, { id: me.id, token });
}

export async function erase() {
  await asKnownVolunteer(async (token) => token && request("DELETE", "/volunteers/me", { token }));
  storage.remove(KEY);
}

/** All the workers ask at once, and share one sign-up. */
function signUp() {
  signingUp ??= request("POST", "/volunteers", { body: {} })
    .then((/** @type {{body: Identity}} */ { body: { id, token } }) => {
      if (!savedToken()) storage.save(KEY, { id, token });
      return savedToken() ?? token;
    })
    .finally(() => (signingUp = null));
  return signingUp;
}
