// Run by Bun and by Deno.
import assert from "node:assert/strict";
import { compile } from "eventmill";
import { cases } from "./cases.mjs";
import expected from "./expected.cjs";
import { tryParts } from "./parts.mjs";

const JQ_ON_BUN = /^Bun cannot stop a jq program/;

async function parts() {
  const found = await tryParts();
  if (process.versions.bun) assert.match(found.jq, JQ_ON_BUN);
  assert.deepEqual(found, { ...expected.parts, ...(process.versions.bun && { jq: found.jq }) });
}

for (const [name, check] of [...cases, ["every part that loads a package", parts]]) {
  try {
    await check();
  } catch (error) {
    if (process.versions.bun && JQ_ON_BUN.test(error.message)) continue;
    console.error(`${name}:`, error);
    process.exitCode = 1;
  }
}

// An interpreter that is left open must not keep the host from exiting.
await compile([["code_snippet", { code: "pass" }]], { python: "python3" })
  .run([{}])
  .toArray();
