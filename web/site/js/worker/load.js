// Chooses the WebAssembly module for this browser, and loads it.

import * as core from "./counter.js";

/** @returns {Promise<typeof core>} */
export async function loadCore() {
  await core.default();
  return core;
}
