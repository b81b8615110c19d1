// Every link in the Markdown files, and every mention of a page of the docs anywhere, leads somewhere.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const read = (path) => readFileSync(join(root, path), "utf8");

// Fixtures are files of past releases, which are never edited.
const files = execFileSync("git", ["ls-files", "-z"], { cwd: root, encoding: "utf8" })
  .split("\0")
  .filter((path) => path && !path.includes("/fixtures/") && existsSync(join(root, path)));

/** A Markdown file without its blocks of code. */
const prose = (path) => read(path).replace(/^```[^]*?^```|^ {4}.*/gm, "");

/** The anchors that GitHub gives to a page's headings. */
function anchors(path) {
  return [...prose(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function resolves(path, anchor) {
  if (!existsSync(join(root, path))) return false;
  return !anchor || !path.endsWith(".md") || anchors(path).includes(anchor);
}

/** Takes `[file, target, anchor]`, with both paths from the repository's root. */
function assertAllResolve(references) {
  assert.notEqual(references.length, 0, "nothing was found to check");
  const broken = references
    .filter(([, target, anchor]) => !resolves(target, anchor))
    .map(([file, target, anchor]) => `${file}: ${target}${anchor ? `#${anchor}` : ""}`);
  assert.deepEqual(broken, []);
}

test("relative links lead to a file, and to a heading in it", () => {
  const links = files
    .filter((file) => file.endsWith(".md"))
    .flatMap((file) =>
      [...prose(file).matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\)/g)].map(
        ([, target, anchor]) => [file, target ? join(dirname(file), target) : file, anchor],
      ),
    );
  assertAllResolve(links);
});

test("every page of the docs that a file mentions is there", () => {
  const mentions = files.flatMap((file) =>
    [...read(file).matchAll(/\b(docs\/[\w-]+\.md)(?:#([\w-]+))?/g)].map(([, target, anchor]) => [
      file,
      target,
      anchor,
    ]),
  );
  assertAllResolve(mentions);
});
