// The glue that wasm-bindgen writes during the build.

export default function init(): Promise<unknown>;
export function serve(): void;
