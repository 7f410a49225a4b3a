import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { describe, expect, test } from "vitest";
import { builtInConditions, builtInSteps } from "../api/built-in.generated.ts";

/** Imports run down this list only. docs/architecture.md says what each layer is for. */
const LAYERS = [
  ...["cli", "playground", "jobs", "authoring", "api", "dialects", "steps", "conditions"],
  ...["run", "plan", "step", "output", "formats", "sources", "snippets", "dedupe", "row", "kernel", "lib"].map(
    (folder) => `src/${folder}`,
  ),
];
const VENDORS = readdirSync("dialects", { withFileTypes: true }).flatMap((it) => (it.isDirectory() ? it.name : []));

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((file) => posix.join(folder, file.replaceAll("\\", "/")))
    .filter((file) => /\.(?:tsx?|cjs|py)$/.test(file));

/** Type imports, re-exports and dynamic imports included. */
function importsOf(file) {
  const found = readFileSync(file, "utf8").matchAll(/(?:from |import |import\()"(\.[^"]+)"/g);
  return Array.from(found, ([, path]) => posix.join(posix.dirname(file), path)).filter((path) => /\.tsx?$/.test(path));
}

const sources = [...new Set(LAYERS.map((layer) => layer.split("/")[0]))].flatMap(filesIn);
const graph = new Map(sources.map((file) => [file, importsOf(file)]));
const depthOf = (file) => LAYERS.findIndex((layer) => file.startsWith(`${layer}/`));
const importsFrom = (folder) => filesIn(folder).flatMap((file) => graph.get(file).map((target) => ({ file, target })));

/** The first circle of imports that it finds. */
function findCircle(imports) {
  const cleared = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) return [...trail.slice(trail.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const target of imports.get(file) ?? []) {
      const circle = visit(target, [...trail, file]);
      if (circle) return circle;
    }
    cleared.add(file);
    return undefined;
  };
  return Array.from(imports.keys(), (file) => visit(file, [])).find(Boolean);
}

test("every source file lies in a layer", () => {
  expect(sources.filter((file) => depthOf(file) < 0)).toEqual([]);
});

test.each(LAYERS)("%s imports only from itself and the layers below it", (layer) => {
  const imports = importsFrom(layer);
  expect(imports.length).toBeGreaterThan(0);
  expect(imports.filter(({ file, target }) => depthOf(target) < depthOf(file))).toEqual([]);
});

test("no files import each other in a circle", () => {
  expect(findCircle(new Map(Object.entries({ a: ["b"], b: ["c"], c: ["b"] })))).toEqual(["b", "c", "b"]);
  expect(findCircle(graph)).toBeUndefined();
});

test("the transform imports nothing that holds the state of a run", () => {
  const allowed = /^src\/run\/(?:transform\/|observer\.ts|record-batch\.ts)|^src\/(?!run\/|dedupe\/|output\/)/;
  expect(importsFrom("src/run/transform").filter(({ target }) => !allowed.test(target))).toEqual([]);
});

describe("the playground", () => {
  /** Small files that the page shares, so that it reads and spells things as the engine does. */
  const SHARED = [
    "authoring/print-literal.ts",
    "authoring/profile/types.ts",
    "authoring/profile/wording.ts",
    "dialects/druid/sql/functions/aggregate-names.ts",
    "src/plan/text/frame.ts",
    "src/plan/text/strings.ts",
  ];

  test("its page imports only itself, src/lib and a few shared files, and nothing that needs Node", () => {
    const reached = new Set(filesIn("playground"));
    for (const file of reached) for (const target of graph.get(file)) reached.add(target);
    expect([...reached].filter((file) => !/^(?:playground|src\/lib)\//.test(file) && !SHARED.includes(file))).toEqual(
      [],
    );
    expect([...reached].filter((file) => /from "node:/.test(readFileSync(file, "utf8")))).toEqual([]);
  });

  test("the command shares only the protocol with the page", () => {
    expect(importsFrom("cli").filter(({ target }) => /^playground\/(?!protocol\/)/.test(target))).toEqual([]);
  });
});

describe("the engine", () => {
  const written = filesIn("src").filter((file) => !file.endsWith(".generated.ts"));
  const linesLike = (files, pattern) =>
    files.flatMap((file) =>
      readFileSync(file, "utf8")
        .split("\n")
        .flatMap((line, index) => (pattern.test(line) ? `${file}:${index + 1}: ${line.trim()}` : [])),
    );

  test("names no vendor", () => {
    expect(VENDORS).toContain("druid");
    expect(linesLike(written, new RegExp(VENDORS.join("|"), "i"))).toEqual([]);
  });

  test("asks for no step by name", () => {
    // "decode" is also a kind of step, "expression" a kind of snippet, "redact" an option, and "set" a regex's class.
    const names = [...builtInSteps, ...builtInConditions]
      .map(({ name }) => name)
      .filter((it) => !["decode", "expression", "redact", "set"].includes(it));
    // A message may show a step in a config, as ["json_load"].
    const byName = new RegExp(`(?<!\\[)"(?:${names.join("|")})"|\\["(?:${names.join("|")})", "`);
    const engine = [...written.filter((file) => /^src\/(?:run|plan|step)\//.test(file)), ...filesIn("jobs")];
    expect(linesLike(engine, byName)).toEqual([]);
  });
});
