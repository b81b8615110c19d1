// The messages of counter-wasm/src/browser.rs, as the page sees them.

import type { Problem } from "../lib/protocol.js";

export type Square = number[][];

export type Request =
  | { type: "self-test"; problem?: Problem }
  | { type: "check"; problem: unknown }
  | { type: "count"; problem: Problem; first: number; last: number }
  | { type: "describe"; problem: Problem; id: number; seed: number };

export type Passed = { type: "passed"; backend: string };
export type Counted = { type: "counted"; counts: string[]; subtotal?: string; memoryBytes: number };
export type Description =
  | { type: "pair"; centre: number[]; outer: number[]; live: boolean; square?: Square }
  | { type: "halves"; upper: number[]; lower: number[]; live: boolean; square?: Square }
  | { type: "residue"; prime: number; node: number[]; term?: number; square?: Square }
  | { type: "square"; given: number[]; caption: string; square?: Square };

export type Reply =
  | Passed
  | Counted
  | Description
  | { type: "checked"; known: boolean; bestJob?: number }
  | { type: "progress"; fraction: number; counts: string[] }
  | { type: "failed" | "crashed"; message: string };
