// Whether this browser can run the worker at all.

/** A WebAssembly module whose one function is `i32.const 0; i8x16.splat`. */
const SIMD_PROBE = [
  ...[0, 97, 115, 109, 1, 0, 0, 0],
  ...[1, 5, 1, 96, 0, 1, 123],
  ...[3, 2, 1, 0],
  ...[10, 8, 1, 6, 0, 65, 0, 253, 15, 11],
];

/** @returns {string | null} What the browser lacks, if anything. */
export function missingFeature() {
  if (typeof WebAssembly !== "object") return "WebAssembly";
  if (!WebAssembly.validate(new Uint8Array(SIMD_PROBE))) return "WebAssembly SIMD";
  if (!hasModuleWorkers()) return "module workers";
  return null;
}

/** A browser that knows them reads `type` before it objects to the address. */
function hasModuleWorkers() {
  let wasRead = false;
  try {
    new Worker("http://", {
      get type() {
        wasRead = true;
        return /** @type {const} */ ("module");
      },
    });
  } catch {
    // The address is invalid on purpose, so that nothing starts.
  }
  return wasRead;
}
