// Moves a counting tab to the server's new build. A reload that ends on an error page would end the
// counting for good, so the new page and its files are first fetched into the browser's cache.

import { BUILD, serverBuild } from "../lib/api.js";
import { sleep } from "../lib/clock.js";
import { leaveForNextPage, noteFromLastPage } from "../lib/storage.js";
import { backOff, longBackOff } from "./retry.js";

const FETCH_TIMEOUT_MS = 60_000;
/** A page that has lived this long is no part of a loop of reloads. */
const SETTLED_MS = 3_600_000;
const ASSET_IN_PAGE = /(?:src|href)="([^"]*assets\/[^"]+)"/g;
const IMPORT_IN_SCRIPT = /^(?:import|export|\}).*"(\.[^"]+\.js)";$/gm;

/** How many times in a row this tab has reloaded itself. */
export const reloadsSoFar = Number(noteFromLastPage) || 0;

export class Upgrade {
  /** Whether the new page is at hand, so that no more work should be taken. */
  isReady = false;
  #isUnderWay = false;
  #session;

  /** @param {{wantsToCount(): boolean, isIdle(): boolean, onChange(): void}} session */
  constructor(session) {
    this.#session = session;
    if (reloadsSoFar > 0) history.replaceState(null, "", addressFor(null));
  }

  /** Reloads the tab if it is out of date and wants to count. Until it can, the old build counts. */
  async startIfNeeded() {
    const isNeeded = () => serverBuild !== BUILD && this.#session.wantsToCount();
    if (this.#isUnderWay || !isNeeded()) return;
    this.#isUnderWay = true;
    // A proxy that serves a stale page, or two builds in turn, must not keep the tab reloading.
    const reloads = performance.now() < SETTLED_MS ? reloadsSoFar : 0;
    if (reloads > 0) await sleep(longBackOff(reloads + 4));
    for (let failures = 0; isNeeded();) {
      const address = addressFor(serverBuild);
      this.#setReady(leaveForNextPage(null) && (await cachePage(address)));
      if (!this.isReady) await sleep(backOff(++failures));
      else if (isNeeded() && this.#session.isIdle() && leaveForNextPage(reloads + 1)) {
        return location.replace(address);
      }
      while (this.isReady && isNeeded() && !this.#session.isIdle()) await sleep(1);
    }
    this.#isUnderWay = false;
    this.#setReady(false);
  }

  /** @param {boolean} isReady */
  #setReady(isReady) {
    this.isReady = isReady;
    this.#session.onChange();
  }
}

/**
 * The server lets a page be cached only at an address that ends with the name of its build.
 * @param {string | null} build
 */
function addressFor(build) {
  const address = new URL(location.href);
  address.searchParams.delete("build");
  if (build) address.searchParams.append("build", build);
  return address.href;
}

/**
 * @param {string} address
 * @returns {Promise<boolean>} Whether the page arrived, with all that it needs to start.
 */
async function cachePage(address) {
  const seen = new Set();
  /** @type {(url: string, links: RegExp, cache: RequestCache) => Promise<unknown>} */
  const follow = async (url, links, cache) => {
    if (seen.has(url)) return;
    seen.add(url);
    const response = await fetch(url, { cache, signal: AbortSignal.timeout?.(FETCH_TIMEOUT_MS) });
    if (!response.ok || !response.headers.has("Loshu-Build")) throw new Error(`no ${url}`);
    const found = [...(await response.text()).matchAll(links)];
    const urls = found.map(([, link]) => new URL(link, url).href);
    return Promise.all(urls.map((next) => follow(next, IMPORT_IN_SCRIPT, "default")));
  };
  return follow(address, ASSET_IN_PAGE, "reload").then(
    () => true,
    () => false,
  );
}
