// Spoils each kind of vector instruction in both built modules in turn, and fails unless the
// self-test catches every one that changes an answer. It takes some minutes, and needs wabt.
//
//   LOSHU_BIN=target/release/loshu node web/tests/long/spoilt-module.js

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import { Server } from "../../driver/server.js";

const UNITS = { "order-8-folded": 1_234_567, "order-7": 400_002, "semi-magic-6": 1_234_567 };
const VECTOR_INSTRUCTION = /^ *((?:v128|[if]\d+x\d+)\.\w+).*?(?=\)*$)/gm;
/** Instructions that often agree, so that only well-chosen data tells them apart. */
const LOOK_ALIKES = [
  [/\.(p?)min/, ".$1max"],
  [/\.(p?)max/, ".$1min"],
  [/\.(add|sub)_sat_[su]/, ".$1"],
  [/\.add$/, ".sub"],
  [/_u$/, "_s"],
  [/_s$/, "_u"],
  [/_high_/, "_low_"],
  [/\.or$/, ".xor"],
];
/** One bit of the last lane, whatever its width. In an f64 it is too high to pass for rounding. */
const FLIP = "v128.const i32x4 0 0 0 0x10000 v128.xor";
const WORKER = `
  const { parentPort, workerData: { glue, module, request } } = require("node:worker_threads");
  import(glue).then((core) => {
    const exports = core.initSync({ module });
    let reply;
    globalThis.postMessage = (message) => (reply = message);
    core.answer(request);
    while (core.step());
    const ran = Object.keys(exports).filter((name) => name.includes(".") && exports[name].value);
    parentPort.postMessage({ ...reply, ran });
  });`;

if (parseInt(process.versions.node) < 21) setFlagsFromString("--experimental-wasm-relaxed-simd");
const server = await Server.start(Object.keys(UNITS).flatMap((name) => ["--campaign", name]));
const glue = join(server.folder, "counter.mjs");
try {
  writeFileSync(glue, await download("counter.js"));
  for (const file of ["counter_bg.wasm", "counter_relaxed.wasm"]) await tryModule(file);
} finally {
  await server.close();
}

async function tryModule(file) {
  const text = String(wabt("wasm2wat", await download(file))).replace(/^ +/gm, "");
  const kinds = [
    ...new Set([...text.matchAll(VECTOR_INSTRUCTION)].map((match) => match[1])),
  ].sort();
  const [watched, counts] = [await compile(withFlags(text, kinds)), []];
  for (const [campaign, id] of Object.entries(UNITS)) {
    const { problem } = await server.get(`/campaigns/${campaign}`);
    const request = { type: "count", problem, first: id, last: id };
    const right = await ask(watched, request);
    const selfTest = await ask(watched, { type: "self-test", problem });
    if (selfTest.type !== "passed" || !right.counts) throw new Error(`${file} is wrong as built.`);
    counts.push({ campaign, request, right, caught: 0, harmless: [], missed: [] });
  }

  for (const kind of kinds) {
    const concerned = counts.filter(({ right }) => right.ran.includes(kind));
    for (const [name, spoil] of concerned.length > 0 ? waysToSpoil(kind) : []) {
      const spoilt = (line, its) => (its === kind ? spoil(line) : line);
      const module = await compile(text.replace(VECTOR_INSTRUCTION, spoilt));
      for (const count of concerned) {
        const { request, right } = count;
        const { type } = await ask(module, { type: "self-test", problem: request.problem }, 10);
        if (type !== "passed") count.caught++;
        else if (`${(await ask(module, request)).counts}` === `${right.counts}`)
          count.harmless.push(name);
        else count.missed.push(name);
      }
    }
  }
  for (const { campaign, right, caught, harmless, missed } of counts) {
    console.log(`${file}, ${campaign}: uses ${right.ran.length} of ${kinds.length} kinds`);
    console.log(`  caught ${caught}\n  harmless ${harmless.length}: ${harmless.join(", ")}`);
    console.log(`  MISSED ${missed.length}: ${missed.join(", ")}`);
    if (missed.length > 0) process.exitCode = 1;
  }
}

/** Each way has a name, and changes one line of the text format. */
function waysToSpoil(kind) {
  let flip = (line) => `${line} ${FLIP}`;
  if (/store/.test(kind)) flip = (line) => `${FLIP} ${line}`;
  if (/_lane|_true|bitmask/.test(kind) && !/load|replace/.test(kind))
    flip = (line) => `v128.not ${line}`;
  const others = LOOK_ALIKES.map(([pattern, other]) => kind.replace(pattern, other));
  const exists = (other) => other !== kind && !/^i64x2\.[lg][te]_u/.test(other);
  return [
    [`${kind} flipped`, flip],
    ...others.filter(exists).map((it) => [`${kind} as ${it}`, (line) => line.replace(kind, it)]),
  ];
}

/** Adds an exported flag for each kind of instruction, which says whether it has run. */
function withFlags(text, kinds) {
  const flags = kinds.map((kind) => `(global $${kind} (export "${kind}") (mut i32) (i32.const 0))`);
  const noted = (line, kind) => `i32.const 1 global.set $${kind} ${line}`;
  return `${text.replace(VECTOR_INSTRUCTION, noted).trimEnd().slice(0, -1)} ${flags.join(" ")})`;
}

/** A trap or a hang gives no answer, which is as good as failing the self-test. */
async function ask(module, request, seconds = 300) {
  const worker = new Worker(WORKER, { eval: true, workerData: { glue, module, request } });
  const reply = once(worker, "message", { signal: AbortSignal.timeout(1000 * seconds) });
  const [outcome] = await reply.catch(() => [{ type: "failed" }]);
  await worker.terminate();
  return outcome;
}

function compile(text) {
  return WebAssembly.compile(wabt("wat2wasm", text));
}

function wabt(program, input) {
  const [from, to] = ["from", "to"].map((name) => join(server.folder, name));
  writeFileSync(from, input);
  execFileSync(program, ["--enable-relaxed-simd", from, "--output", to]);
  return readFileSync(to);
}

async function download(file) {
  const build = (await fetch(`${server.url}/healthz`)).headers.get("loshu-build");
  const response = await fetch(`${server.url}/assets/${build}/js/worker/${file}`);
  if (!response.ok) throw new Error(`${file} gave ${response.status}.`);
  return Buffer.from(await response.arrayBuffer());
}
