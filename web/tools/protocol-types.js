// Writes site/js/lib/protocol.d.ts from the API's OpenAPI description. A Rust test holds that
// description to what the server sends. With --check, it writes nothing, and fails if it would.

import { readFile, writeFile } from "node:fs/promises";
import { Validator } from "@seriousme/openapi-schema-validator";
import { compile } from "json-schema-to-typescript";

const SOURCE = new URL("../../cli/tests/openapi.json", import.meta.url);
const TARGET = new URL("../site/js/lib/protocol.d.ts", import.meta.url);

const text = await readFile(SOURCE, "utf8");
const { valid, errors } = await new Validator().validate(JSON.parse(text));
if (!valid) throw new Error(`The description is not valid OpenAPI: ${JSON.stringify(errors)}`);

// The prose stays in the description. It would also make a copy of each type that is referred to.
const { paths, components } = JSON.parse(text, (key, value) =>
  key === "description" && typeof value === "string" ? undefined : value,
);

/** @type {Record<string, object>} What each route answers when it succeeds. */
const answers = {};
for (const [path, operations] of Object.entries(paths)) {
  for (const [method, { responses }] of Object.entries(operations)) {
    const anyOf = Object.keys(responses)
      .filter((status) => status.startsWith("2"))
      .map((status) => responses[status].content?.["application/json"]?.schema ?? { type: "null" });
    answers[`${method.toUpperCase()} ${path.replace("/api/v1", "")}`] = { anyOf };
  }
}
/** @type {Set<object>} Grows, while it is walked, to all the parts of all the answers. */
const reached = new Set([answers]);
for (const schema of reached) {
  requireNullableFields(schema);
  for (const [key, part] of Object.entries(schema)) {
    if (key === "$ref") reached.add(components.schemas[String(part).split("/")[3]]);
    else if (typeof part === "object" && part !== null) reached.add(part);
  }
}
// The description leaves a problem open, so that a client can pass over a kind that it lacks.
components.schemas.Problem = { tsType: "{ kind: string; order: number }" };
components.schemas.Campaign.properties.problem = { $ref: "#/components/schemas/Problem" };

for (const [title, schema] of Object.entries(components.schemas)) schema.title = title;

const types = await compile(
  {
    anyOf: [
      { title: "Answers", type: "object", properties: answers, required: Object.keys(answers) },
      { $ref: "#/components/schemas/Action" },
    ],
    components,
  },
  "Roots",
  {
    bannerComment: "// Generated from cli/tests/openapi.json by `npm run types`. Do not edit.",
    additionalProperties: false,
    style: { printWidth: 100, bracketSpacing: true, trailingComma: "all" },
  },
);

if (!process.argv.includes("--check")) await writeFile(TARGET, types);
else if (types !== (await readFile(TARGET, "utf8"))) {
  throw new Error("site/js/lib/protocol.d.ts is stale: run `npm run types`.");
}

/**
 * The description lets a nullable field be absent, but the server's answers always have it.
 * @param {{properties?: Record<string, any>, required?: string[]}} schema
 */
function requireNullableFields(schema) {
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    const isNullable = (field.oneOf ?? [field]).some((/** @type {any} */ { type }) =>
      [type].flat().includes("null"),
    );
    if (isNullable) (schema.required ??= []).push(name);
  }
}
