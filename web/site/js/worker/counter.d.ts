// The glue that wasm-bindgen writes during the build.

export default function init(options?: { module_or_path: URL }): Promise<unknown>;
export function reportPanics(): void;
export function answer(request: unknown): void;
export function step(): boolean;
