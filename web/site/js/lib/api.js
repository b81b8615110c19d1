// The one place that speaks HTTP.

/** @import { Answer } from "./answer.js" */

import { siteUrl } from "./address.js";

const TIMEOUT_MS = 30_000;

/** The build that this tab runs. This file is assets/BUILD/js/lib/api.js. */
export const BUILD = import.meta.url.split("/").slice(-4)[0];

/** The build that the server last answered as. */
export let serverBuild = BUILD;

/** Fires "outdated" whenever the server answers as another build. */
export const serverEvents = new EventTarget();

export class ApiError extends Error {
  /**
   * @param {string} code The server's own, or "unreachable" if the answer was not the server's.
   * @param {string} message
   * @param {Response} [response]
   */
  constructor(code, message, response) {
    super(message);
    this.code = code;
    this.status = response?.status ?? 0;
    this.database = response ? databaseOf(response.headers) : null;
    this.retryAfter = response ? retryAfter(response.headers) : 0;
  }

  /** Whether the server's database lacks the token. Another database of its may have it. */
  get isUnknownToken() {
    return this.code === "unauthorized";
  }

  /** Whether the same request may succeed later. */
  get isTemporary() {
    return this.code === "unreachable" || [408, 429].includes(this.status) || this.status >= 500;
  }
}

/** @typedef {{token?: string, body?: unknown, keepalive?: boolean}} Options */

/**
 * Throws an ApiError unless the server itself said yes.
 * @template {string} Method
 * @template {string} Path
 * @param {Method} method
 * @param {Path} path Under /api/v1.
 * @param {Options} [options]
 * @returns {Promise<{body: Answer<Method, Path>, headers: Headers}>} The body is null after a 204.
 */
export async function request(method, path, options = {}) {
  const response = await send(method, path, options).catch(() => {
    throw unreachable();
  });
  const build = response.headers.get("Loshu-Build");
  // A proxy's error page, or a hotel's sign-in page, settles nothing, whatever its status.
  if (build === null) throw unreachable(response);
  serverBuild = build;
  if (build !== BUILD) serverEvents.dispatchEvent(new Event("outdated"));

  const body =
    response.status === 204
      ? null
      : await response.json().catch(() => {
          throw unreachable(response);
        });
  if (!response.ok) throw new ApiError(body.error, body.message, response);
  return { body, headers: response.headers };
}

/**
 * @template {string} Path
 * @param {Path} path
 * @param {string} [token]
 */
export async function get(path, token) {
  return (await request("GET", path, { token })).body;
}

/**
 * @param {Headers} headers
 * @returns {number} Seconds, and 0 if the server did not say.
 */
export function retryAfter(headers) {
  const asked = headers.get("Retry-After") ?? "";
  if (/^\d+$/.test(asked)) return Number(asked);
  // A date is measured by the sender's clock, since the visitor's may be wrong.
  const now = Date.parse(headers.get("Date") ?? "") || Date.now();
  return Math.max((Date.parse(asked) - now) / 1000, 0) || 0;
}

/**
 * @param {Headers} headers
 * @returns {string | null} The ID of the database that answered.
 */
export function databaseOf(headers) {
  return headers.get("Loshu-Database");
}

/**
 * @param {string} method
 * @param {string} path
 * @param {Options} options
 */
function send(method, path, { token, body, keepalive }) {
  return fetch(siteUrl(`api/v1${path}`), {
    method,
    keepalive,
    cache: "no-store",
    signal: AbortSignal.timeout?.(TIMEOUT_MS),
    headers: {
      ...(token ? { Authorization: `Bearer ${token}` } : {}),
      ...(body ? { "Content-Type": "application/json" } : {}),
    },
    body: body ? JSON.stringify(body) : undefined,
  });
}

/** @param {Response} [response] */
function unreachable(response) {
  return new ApiError("unreachable", "The server cannot be reached.", response);
}

/**
 * Whether `text` can be sent as a token at all.
 * @param {string} text
 */
export function looksLikeToken(text) {
  return /^[ -~]+$/.test(text);
}
