import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import type { UserConfig } from "tsdown";
import { esModuleEntries, esModuleTypes, safeInBundles } from "./scripts/bundle/commonjs.ts";
import { docCommentsOnOwnLines } from "./scripts/bundle/doc-comments.ts";
import { loadsOutsideVm, NODE_GLOBALS } from "./scripts/bundle/jest.ts";
import { bundledLicences } from "./scripts/bundle/licences.ts";
import { onDemand, partGroups } from "./scripts/bundle/on-demand.ts";
import { quickStart } from "./scripts/bundle/quick-start.ts";
import { chunkFileNames, familyGroups, stepFamilies } from "./scripts/bundle/step-families.ts";

const LIBRARY = {
  index: "api/index.ts",
  testing: "authoring/index.ts",
  dialects: "dialects/index.ts",
  jobs: "jobs/index.ts",
};

const ENTRIES = {
  ...LIBRARY,
  cli: "cli/main.ts",
  "run-thread": "api/run-thread.ts",
  "jobs-thread": "jobs/work/thread.ts",
  "playground-child": "cli/playground/engine/process/main.ts",
};

/**
 * The steps and conditions that are loaded on demand, by their paths. All others are in the core.
 * Code that two families import goes with the earlier one, so a family comes after those that it builds on.
 */
const FAMILIES = {
  csv: /\/(?:csv-|xlsx-load\.)/,
  time: /\/time-/,
  url: /\/url-/,
  regex: /\/(?:regex-|multiline\.)/,
  logs: /\/(?:log-load|key-value-parse)\./,
  redact: /\/redact\./,
  enrich: /\/(?:geoip|ip-mask|user-agent-parse)\./,
  snippet: /\/(?:code-snippet|bool-eval)\./,
  schema: /\/validate\./,
  nesting: /\/(?:hoist|unflatten-dict)\./,
  hmac: /\/hmac\./,
  query: /\/run-wide\//,
  // Apart, so that Druid's other steps do not load the regex engine.
  "druid-regex": /\/druid-regex-/,
  druid: /\/druid\/(?!steps\/(?:set|druid-aggregate)\.|conditions\/sql\.)/,
  // Apart, so that Druid's other steps do not load the run-wide ones.
  "druid-aggregate": /\/druid-aggregate\./,
  sql: /\/(?:set|sql)\./,
  amplitude: /\/amplitude\//,
  moengage: /\/moengage\//,
  interana: /\/interana\//,
  // These are small, but add up.
  condition: /\/conditions\/|\/(?:filter|if-then-otherwise)\./,
  input: /\/(?:avro-load|bunzip2|count-repeats|head|parquet-load|sample|tail|unpack-json-array)\./,
  reshape: /-array\.|\/(?:join|lookup|merge-keys|name-value-extract|remove-punctuation|whitelist-string-values)\./,
};

/** The engine's code that is loaded when it is first used, by the paths of its modules. */
const PARTS = {
  paths:
    /src\/(?:row\/(?:read-path|write-path|move-path|hoist|items)|step\/(?:path-advice|kernel\/paths)|lib\/values\/(?:open-json|json-edit|json-scan))\.ts$/,
  text: /src\/plan\/text\/|pipeline-file\.ts$/,
  files: /src\/sources\/(?:glob|file-guard|read-file)\.ts$/,
  output: /src\/(?:output\/(?:gzip|output-writer|stream-writer)|run\/deliver\/(?:pipe|write))\.ts$/,
  stores: /src\/dedupe\/(?:expiring-keys|memory-leases|lease-holder|scope)\.ts$/,
  lines: /src\/run\/transform\/line-(?:batch|merger)\.ts$/,
  explosion: /src\/(?:run\/transform\/deferred|row\/copy-row)\.ts$/,
  objects: /src\/(?:formats\/object-loader|run\/read\/item-batches)\.ts$/,
  selection: /src\/run\/(?:coordinator\/selection|frame\/rewriting)\.ts$/,
  repeats: /src\/formats\/repeat-counts\.ts$/,
  redaction: /src\/run\/redact\//,
  messages: /src\/run\/messages\//,
};

const SOURCES = ["src", "dialects"].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => resolve(folder, path)),
);

/** What the build may hold a copy of. A package that parses a run's input stays a dependency, which users can update. */
const BUNDLED = [
  ...["commander", "valibot", "@valibot/to-json-schema", "jschardet", "yaml", "hyparquet-writer"],
  ...["cli-progress", "string-width", "strip-ansi", "ansi-regex", "is-fullwidth-code-point", "emoji-regex"],
];

const COMMON: UserConfig = {
  platform: "node",
  target: "node20",
  checks: { pluginTimings: false, legacyCjs: false },
  deps: { onlyBundle: BUNDLED },
};

const code: UserConfig = {
  ...COMMON,
  entry: ENTRIES,
  format: "cjs",
  inputOptions: { transform: { inject: NODE_GLOBALS } },
  dts: false,
  plugins: [
    stepFamilies(FAMILIES),
    onDemand(PARTS, SOURCES),
    safeInBundles(/^hyparquet\b/),
    loadsOutsideVm(),
    esModuleEntries(Object.keys(ENTRIES)),
    quickStart(),
    bundledLicences(),
  ],
  outputOptions: {
    strict: true,
    chunkFileNames,
    // Editors read the declarations' comments, and Node would only spend time on these.
    comments: { jsdoc: false },
    // Each file costs time at start-up, so all that an entry or a family always needs is one file.
    codeSplitting: {
      groups: [
        // The small helpers would otherwise go with one family, which their other users would then load.
        { name: "core", test: /api[\\/]index\.ts$|(?:time-limit|extent|orderings[\\/]order)\.ts$/, priority: 4 },
        ...partGroups(PARTS, 3),
        // What the command shares with jobs, which would otherwise load the whole command for it.
        {
          name: "shared",
          test: /(?:atomic-file|reject-line|reject-limit|load-steps|lib[\\/]threads|output[\\/]formats[\\/]index|partitioning|yields-events)\.ts$|package\.json$/,
          priority: 2,
        },
        // Both ends of a run's threads. Their shared code would otherwise go with the entry, which starts serving.
        { name: "threads", test: /run[\\/]threads[\\/]/, priority: 1 },
        { name: "command", test: /cli[\\/](?:program|commands[\\/]run)\.ts$/, priority: 1 },
        // Many use these, and would otherwise load the run-wide steps for them.
        { name: "values", test: /lib[\\/](?:orderings[\\/]|copy-text\.ts$|values[\\/]detached\.ts$)/, priority: 1 },
        // These would otherwise go with the steps for logs.
        { name: "escapes", test: /lib[\\/](?:backslashes|values[\\/]replace-each)\.ts$/, priority: 1 },
        { name: "work-clock", test: /work-clock\.ts$/, priority: 1 },
        // SQL builds on code that Druid's steps load by themselves, which must not go into its file.
        ...familyGroups(FAMILIES).filter(({ name }) => name !== "sql-steps"),
      ],
    },
  },
};

/** Like the code, the declarations are CommonJS behind ES module entry points. */
const types: UserConfig = {
  ...COMMON,
  entry: LIBRARY,
  format: "esm",
  outExtensions: () => ({ js: ".cjs", dts: ".d.cts" }),
  plugins: [esModuleTypes(Object.keys(LIBRARY)), docCommentsOnOwnLines()],
  dts: { emitDtsOnly: true },
  banner: { dts: '/// <reference types="node" />' },
};

export default process.env.SKIP_TYPES ? code : [code, types];
