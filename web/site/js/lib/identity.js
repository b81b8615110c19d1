// Who this browser is to the server: the first of its keys that the server's database knows.

/** @import { Key } from "./keyring.js" */
/** @import { Me } from "./protocol.js" */

import { ApiError, databaseOf, request } from "./api.js";
import * as keyring from "./keyring.js";
import { StorageFullError, askToKeep, isFull } from "./storage.js";

const KEY_IS_KEPT = "Your key is kept here, and so are its unsent results, in case";

/**
 * The ID of the database that last accepted or refused a key.
 * @type {string | null}
 */
let database = null;
/** Whether that database refused all of our keys. */
let knowsNoKey = false;
/** @type {string | null} */
let lastAccepted = null;
/** @type {Promise<string> | null} */
let signingIn = null;
/** @type {Watcher[]} */
const watchers = [];

/**
 * @typedef {object} Watcher
 * @property {(news: string) => void} onNews Words for the visitor, when their identity changes.
 * @property {(me: Me) => void} onMe Each time that the server describes the volunteer.
 */

/** @param {Watcher} watcher */
export function watchIdentity(watcher) {
  watchers.push(watcher);
}

/** @returns {string | undefined} */
export function savedToken() {
  return likeliestFirst()[0]?.token;
}

/** @returns {number | undefined} The volunteer's ID, unless the server does not know them. */
export function savedId() {
  return knowsNoKey ? undefined : likeliestFirst()[0]?.id;
}

/**
 * Calls `action` with a token, and signs up first if the server knows none of ours.
 * @template T
 * @param {(token: string) => Promise<T>} action
 */
export async function asVolunteer(action) {
  const token = savedToken();
  const outcome = token && (await unlessUnknown(action(token)));
  return outcome ? outcome.value : action(await signIn());
}

/**
 * Calls `action` with a token, or without one if the server knows none of ours.
 * @template T
 * @param {(token: string | undefined) => Promise<T>} action
 */
export async function asKnownVolunteer(action) {
  const outcome = await unlessUnknown(action(savedToken()));
  return outcome ? outcome.value : action((await recognise())?.token);
}

/** @returns {Promise<Me | null>} */
export async function fetchMe() {
  return (await recognise())?.me ?? null;
}

/**
 * @param {{name: string, team: string}} body
 * @returns {Promise<Me>}
 */
export function rename(body) {
  return asVolunteer(async (token) =>
    remember(token, await request("PATCH", "/volunteers/me", { token, body })),
  );
}

/**
 * Becomes the volunteer whose token this is. The key in use until now is kept aside.
 * @param {string} token
 */
export async function adopt(token) {
  remember(token, await request("GET", "/volunteers/me", { token }));
  askToKeep();
}

export async function erase() {
  await asKnownVolunteer(async (token) => {
    if (!token) return;
    await request("DELETE", "/volunteers/me", { token });
    keyring.remove(token);
  });
  keyring.forgetNames();
}

/** Keys of another database come last. Two sites of one origin share their storage. */
function likeliestFirst() {
  const isForeign = (/** @type {Key} */ key) =>
    Number(Boolean(database && key.database && key.database !== database));
  return keyring.all().sort((one, other) => isForeign(one) - isForeign(other));
}

/**
 * Finds the key that the server knows.
 * @returns {Promise<{token: string, me: Me} | null>}
 */
async function recognise() {
  const keys = likeliestFirst();
  const tokens = () => String(keyring.all().map(({ token }) => token));
  const before = tokens();
  for (const { token } of keys) {
    const answer = await unlessUnknown(request("GET", "/volunteers/me", { token }));
    // A sign-up, an erasure or another tab has overtaken this search.
    if (tokens() !== before) return recognise();
    if (!answer) continue;
    const isBack = knowsNoKey || token !== (lastAccepted ?? keys[0].token);
    const me = remember(token, answer.value);
    if (isBack) tell(`The server knows your key: you count as volunteer ${me.id} again.`);
    return { token, me };
  }
  if (keys.length > 0 && !knowsNoKey) {
    knowsNoKey = true;
    tell(whyUnknown(likeliestFirst()[0]));
  }
  return null;
}

/** All the workers ask at once, and share one sign-up. */
function signIn() {
  signingIn ??= recognise()
    .then((known) => known?.token ?? signUp())
    .finally(() => (signingIn = null));
  return signingIn;
}

/** Signs up under the name and team of the key that the server has refused, if there is one. */
async function signUp() {
  if (isFull()) throw new StorageFullError();
  /** @type {Key | undefined} */
  const earlier = likeliestFirst()[0];
  const known = keyring.all().length;
  const { answer, profile, wasErased } = await signUpAfter(earlier);
  const { id, token } = answer.body;
  const key = { id, token, database: databaseOf(answer.headers), ...profile };
  if (keyring.all().length > known) {
    // Another tab was quicker.
    keyring.keepAside(key);
    return savedToken() ?? token;
  }
  keyring.use(key);
  [database, knowsNoKey, lastAccepted] = [key.database, false, token];
  if (wasErased) {
    keyring.forgetNames();
    tell(`Your earlier volunteer was erased. You now count as volunteer ${id}, with no name.`);
  } else if (earlier) {
    const named = profile.name || profile.team ? ", with your name and team set again" : "";
    tell(`${whyUnknown(earlier)} Meanwhile you count as volunteer ${id}${named}.`);
  }
  return token;
}

/** @param {Key | undefined} earlier */
async function signUpAfter(earlier) {
  let wasErased = false;
  if (earlier) {
    const profile = { name: earlier.name ?? null, team: earlier.team ?? null };
    /** @type {"" | `?${string}`} */
    const query = earlier.database === database ? `?replaces=${earlier.id}` : "";
    try {
      return { answer: await request("POST", `/volunteers${query}`, { body: profile }), profile };
    } catch (error) {
      // The volunteer was erased, or the server no longer takes the name.
      if (!(error instanceof ApiError) || error.isTemporary) throw error;
      wasErased = error.code === "conflict";
    }
  }
  const answer = await request("POST", "/volunteers", { body: {} });
  return { answer, profile: { name: null, team: null }, wasErased };
}

/** @param {Key} key */
function whyUnknown(key) {
  return key.database && key.database !== database
    ? `The server has another database than before. ${KEY_IS_KEPT} the old one comes back.`
    : "The server no longer knows your key: it was restored from an older backup, or the key " +
        `was erased. ${KEY_IS_KEPT} that changes.`;
}

/**
 * Makes a key that the server has just accepted the one in use.
 * @param {string} token
 * @param {{body: Me, headers: Headers}} answer
 */
function remember(token, { body: me, headers }) {
  [database, knowsNoKey, lastAccepted] = [databaseOf(headers), false, token];
  keyring.use({ id: me.id, token, database, name: me.name, team: me.team });
  for (const watcher of watchers) watcher.onMe(me);
  return me;
}

/**
 * @template T
 * @param {Promise<T>} outcome
 * @returns {Promise<{value: T} | null>} Null if the server does not know the token.
 */
async function unlessUnknown(outcome) {
  try {
    return { value: await outcome };
  } catch (error) {
    if (!(error instanceof ApiError && error.isUnknownToken)) throw error;
    database = error.database;
    return null;
  }
}

/** @param {string} news */
function tell(news) {
  for (const watcher of watchers) watcher.onNews(news);
}
