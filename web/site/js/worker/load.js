// Chooses the WebAssembly module for this browser, and loads it.

import * as core from "./counter.js";

/** A module whose one function takes three vectors, and gives their `f64x2.relaxed_madd`. */
const RELAXED_SIMD_PROBE = [
  ...[0, 97, 115, 109, 1, 0, 0, 0],
  ...[1, 8, 1, 96, 3, 123, 123, 123, 1, 123],
  ...[3, 2, 1, 0],
  ...[10, 13, 1, 11, 0, 32, 0, 32, 1, 32, 2, 253, 135, 2, 11],
];

export const isRelaxed = () => WebAssembly.validate(new Uint8Array(RELAXED_SIMD_PROBE));

/** @returns {Promise<typeof core>} */
export async function loadCore() {
  const file = isRelaxed() ? "counter_relaxed.wasm" : "counter_bg.wasm";
  await core.default({ module_or_path: new URL(file, import.meta.url) });
  return core;
}
