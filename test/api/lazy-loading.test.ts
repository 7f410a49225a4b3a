// What the built package loads for a config. Each case is a process of its own, since a module is loaded only once.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { builtInConditions, builtInSteps } from "../../api/built-in.generated.ts";
import { workspace } from "../cli/command.ts";
import { fixture } from "../src/formats/bytes.ts";

const LIBRARY = resolve("dist/index.js");

/** Each heavy part, by the paths of its sources or its package. */
const PARTS = {
  csv: /\/csv\//,
  time: /\/time\//,
  url: /\/url\//,
  regex: /\/regex\//,
  repeats: /repeat-counts/,
  logs: /\/formats\/logs\//,
  javascript: /\/javascript\//,
  python: /\/python\/(?:child|interpreter)/,
  schema: /\/json-schema\/|\/ajv\//,
  query: /\/run-wide\//,
  druid: /druid/,
  sql: /\/sql\//,
  amplitude: /amplitude/,
  moengage: /moengage/,
  derived: /interana\/derived/,
  agents: /\/user-agent\//,
  yaml: /\/yaml\//,
  mmdb: /\/mmdb-lib\//,
  zip: /\/yauzl\//,
  tar: /tar-entries/,
  lz4: /compression\/lz4\./,
  avro: /\/avro\//,
  xlsx: /\/xlsx\/|\/saxes\//,
  encodings: /\/iconv-lite\//,
  detector: /\/jschardet\//,
  parquet: /\/hyparquet\//,
  tables: /\/output\/(?:scan|schema)\/|\/hyparquet-writer\//,
  partitions: /\/partitions\/(?!partitioning)/,
  replay: /\/replay\/(?!reject-line|rounds|saved-context)/,
  monitor: /^cli\/monitor\/(?!monitored)/,
  playground: /playground/,
  command: /^cli\/|\/commander\//,
};

/** Lists every script that V8 was given, however it was loaded. */
const WATCH = `const session = new (require("node:inspector").Session)();
  const urls = [];
  session.connect();
  session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url));
  process.on("exit", () => {
    session.post("Debugger.enable");
    require("node:fs").writeFileSync("loaded.json", JSON.stringify(urls));
  });`;

/** The build marks each source in a file with a comment. */
function sourcesIn(file) {
  const sources = readFileSync(file, "utf8").match(/(?<=\/\/#region ).+/g) ?? [];
  return [...sources, ...(file.match(/\/node_modules\/.*/) ?? [])];
}

function filesLoadedBy(args, files) {
  const w = workspace({ "watch.cjs": WATCH, ...files });
  execFileSync(process.execPath, ["--require", "./watch.cjs", ...args], { cwd: w.path("."), stdio: "pipe" });
  return JSON.parse(w.read("loaded.json"));
}

function partsLoadedBy(args, files) {
  const urls = filesLoadedBy(args, files).filter((url) => url.startsWith("file:"));
  const sources = urls.flatMap((url) => sourcesIn(fileURLToPath(url)));
  expect(sources).toContain("api/pipeline.ts");
  return Object.keys(PARTS).filter((part) => sources.some((source) => PARTS[part].test(source)));
}

function partsLoadedFor(config, input = '{"a":"1"}') {
  const script = `import { runPipeline } from "${pathToFileURL(LIBRARY)}";
    await runPipeline(${JSON.stringify(config)}, Buffer.from(${JSON.stringify(input)}, "latin1")).toArray();`;
  return partsLoadedBy(["run.mjs"], { "run.mjs": script });
}

const LOAD = ["json_load"];
const ZIP = atob(
  "UEsDBBQAAAAAAAAAIQB+O0vUBwAAAAcAAAABAAAAYXsibiI6MX1QSwECFAMUAAAAAAAAACEAfjtL1AcAAAAHAAAAAQAAAAAAAAAAAAAAgAEAAAAAYVBLBQYAAAAAAQABAC8AAAAmAAAAAAA=",
);
const PARQUET = Buffer.from(parquetWriteBuffer({ columnData: [{ name: "a", data: [1], type: "INT32" }] })).toString(
  "latin1",
);
const PLAIN = [LOAD, ["rename", { column: "a", new_name: "b" }]];

test("a plain config loads no heavy part", () => {
  expect(partsLoadedFor(PLAIN)).toEqual([]);
});

// A part that the core used while it loads would see the core half made.
test.each([
  ["runPipeline(PLAIN, LINE).toArray()", []],
  ["compile(PLAIN).run(LINE, { dedupe: memoryStore() }).toArray()", []],
  ["runPipeline(JSON.stringify(PLAIN), LINE).toArray()", ["text-part.cjs"]],
  ["runPipeline(PLAIN, LINE, { redact: true }).toArray()", ["redaction-part.cjs"]],
  ["runPipeline(PLAIN, LINE, { dedupe: memoryStore(), dedupeScope: 'a' }).toArray()", ["stores-part.cjs"]],
  ["runPipeline([['json_load'], ['omit', { columns: [['a', 'b']] }]], LINE).toArray()", ["paths-part.cjs"]],
])("of the engine's parts, %s loads %j", (call, parts) => {
  const script = `import { compile, memoryStore, runPipeline } from "${pathToFileURL(LIBRARY)}";
    const PLAIN = ${JSON.stringify(PLAIN)}, LINE = '{"a":{"b":1}}';
    await ${call};`;
  const names = filesLoadedBy(["run.mjs"], { "run.mjs": script }).map((url) => url.split("/").at(-1));
  expect(names.filter((name) => name.endsWith("-part.cjs"))).toEqual(parts);
});

test("nor does the command load a heavy part for a plain config", () => {
  const args = [resolve("dist/cli.js"), "-c", "config", "-i", "input"];
  expect(partsLoadedBy(args, { config: PLAIN, input: '{"a":1}' })).toEqual(["command"]);
});

test("the help, which loads every command, loads only the playground's flags", () => {
  const urls = filesLoadedBy([resolve("dist/cli.js"), "--help"]).filter((url) => url.startsWith("file:"));
  const sources = urls.flatMap((url) => sourcesIn(fileURLToPath(url)));
  expect(sources.filter((source) => PARTS.playground.test(source))).toEqual(["cli/commands/playground.ts"]);
});

test.each([
  [[], false],
  [["--log", "json"], true],
])("ingest with %j loads the code for logs and metrics: %s", (flags, isLoaded) => {
  const args = [resolve("dist/cli.js"), "ingest", "-c", "config", "-i", "input", "-o", "out", "--state", "state"];
  expect(partsLoadedBy([...args, ...flags], { config: PLAIN, input: '{"a":1}' }).includes("monitor")).toBe(isLoaded);
});

test.each([
  ["utf8", false],
  ["latin1", true],
])("init on %s text loads the detector of encodings: %s", (encoding, isLoaded) => {
  const input = Buffer.from('{"a":"Köln"}', encoding);
  expect(partsLoadedBy([resolve("dist/cli.js"), "init", "input"], { input }).includes("detector")).toBe(isLoaded);
});

test("a job on disk loads no library of an object store", () => {
  const script = `import { ingest } from "${pathToFileURL(resolve("dist/jobs.js"))}";
    await ingest({ config: [["json_load"]], input: "a.json", output: "out", state: "state" });`;
  const urls = filesLoadedBy(["run.mjs"], { "run.mjs": script, "a.json": "{}" });
  expect(urls.filter((url) => /lmdb/.test(url))).not.toEqual([]);
  expect(urls.filter((url) => /@aws-sdk|@azure|google-auth/.test(url))).toEqual([]);
});

test.each(["jobs", "dialects", "testing"])("eventmill/%s does not load the command", (entry) => {
  const script = `import "${pathToFileURL(resolve(`dist/${entry}.js`))}"; import "${pathToFileURL(LIBRARY)}";`;
  expect(partsLoadedBy(["run.mjs"], { "run.mjs": script })).not.toContain("command");
});

test.each([
  [[], [["unpack_json_array"], LOAD], '[{"a":1}]'],
  [[], [LOAD, ["filter", { condition: ["equals", { column: "a", value: "1" }] }], ["split_array", { column: "a" }]]],
  [["zip"], [["decompress"], LOAD], ZIP],
  [["time", "logs"], [["log_load", { format: "logfmt" }]], "a=1"],
  [["tar"], [["decompress"], LOAD], fixture("day.tar.gz").toString("latin1")],
  [["lz4"], [["decompress"], LOAD], fixture("short.lz4").toString("latin1")],
  [["avro"], [["avro_load"]], fixture("rows.avro").toString("latin1")],
  [["csv", "zip", "xlsx"], [["xlsx_load"]], fixture("book.xlsx").toString("latin1")],
  [["parquet"], [["parquet_load"]], PARQUET],
  [
    ["javascript", "python"],
    [LOAD, ["code_snippet", { code: "line['a'] = 2" }]],
  ],
  [["regex"], [["multiline", { start: "a" }], LOAD]],
  [["repeats"], [["count_repeats"], LOAD]],
  [["csv"], [["csv_load"]], "a\n1\n"],
  [["encodings"], [["decode", { encoding: "cp1252" }], LOAD], '{"a":"\x80"}'],
  [["time"], [LOAD, ["time_convert", { column: "a", read_formats: ["%d"] }]]],
  [["url"], [LOAD, ["url_parse", { column: "a" }]]],
  [["regex"], [LOAD, ["regex_replace", { column: "a", regex: "1", repl_string: "2" }]]],
  [["javascript"], [LOAD, ["code_snippet", { code: "line.a = 2", language: "javascript" }]]],
  [["schema"], [LOAD, ["validate", { schema: { required: ["a"] } }]]],
  [[], [LOAD, ["ip_mask", { column: "a" }]]],
  [["mmdb"], [LOAD, ["geoip", { column: "a", database: resolve("examples/geoip/places.mmdb") }]]],
  [
    ["regex", "agents"],
    [LOAD, ["user_agent_parse", { column: "a" }]],
  ],
  [["query"], [LOAD, ["aggregate", { group_by: ["a"] }], ["sort", { by: ["a"] }], ["limit", { count: 1 }]]],
  [["druid"], [["druid_json_load"]]],
  [
    ["time", "regex", "druid"],
    [LOAD, ["druid_transform", { transforms: [{ name: "b", expression: "a + 1" }] }]],
  ],
  [
    ["time", "regex", "druid", "sql"],
    [LOAD, ["set", { column: "b", expression: "a + 1" }]],
  ],
  [
    ["regex", "derived"],
    [LOAD, ["derived_column", { code: "long f() { return a; }" }]],
  ],
  [
    ["time", "regex", "amplitude"],
    [LOAD, ["amplitude_convert", { convertToAmplitudeFunc: { event_type: "a" } }]],
  ],
  [
    ["time", "moengage"],
    [LOAD, ["moengage_convert", { mapping: [{ column: "a", moe_attr: "uid", type: "string" }] }]],
  ],
])("only %j is loaded for %j", (parts, config, input) => {
  expect(partsLoadedFor(config, input)).toEqual(parts);
});

test("the package finds every built-in step and condition, whichever file holds it", async () => {
  const { checkConfig } = await import(LIBRARY);
  const wrong = ({ name }) => [name, { no_such_parameter: 1 }];
  const conditions = builtInConditions.map((condition) => ["filter", { condition: wrong(condition) }]);
  for (const step of [...builtInSteps.map(wrong), ...conditions]) {
    const codes = (await checkConfig([LOAD, step])).map(({ code }) => code);
    expect(codes, JSON.stringify(step)).toContain("unknown_parameter");
  }
});

describe("compile throws at once for a step whose code it has yet to load", () => {
  const BAD_STEPS = [
    ["regex_replace", { column: "a", regex: "(", repl_string: "" }],
    ["code_snippet", { code: "line.a = = 1", language: "javascript" }],
    ["time_convert", { column: "a", read_formats: ["%Q"] }],
    ["amplitude_convert", { convertToAmplitudeFunc: { event_type: ["no_such_operator", "a"] } }],
    ["moengage_convert", { mapping: [{ column: "a", moe_attr: "b", type: "datetime" }] }],
  ];
  const service = `import { compile, ConfigError } from ${JSON.stringify(LIBRARY)};
    for (const step of ${JSON.stringify(BAD_STEPS)}) {
      try {
        compile([["json_load"], step]);
      } catch (error) {
        console.log(error instanceof ConfigError ? error.diagnostics[0].step : error);
      }
    }`;
  const expected = BAD_STEPS.map(([name]) => `${name}\n`).join("");

  test("in Node, even where require cannot load an ES module", () => {
    const { path } = workspace({ "service.mjs": service });
    const args = ["--no-experimental-require-module", path("service.mjs")];
    expect(execFileSync(process.execPath, args, { encoding: "utf8" })).toBe(expected);
  });

  test.each([
    ["esm", "bundle.mjs"],
    ["cjs", "bundle.cjs"],
  ])("in a bundle of the format %s", (format, file) => {
    const { path } = workspace({ "service.mjs": service });
    const files = { entryPoints: [path("service.mjs")], outfile: path(file) };
    buildSync({ ...files, bundle: true, platform: "node", format, logLevel: "error" });
    expect(execFileSync(process.execPath, [path(file)], { encoding: "utf8" })).toBe(expected);
  });
});
