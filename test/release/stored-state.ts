// What the first release stored for each kind of dedupe key and each setting of a job. fixtures/release-state/generate.mjs
// runs both rounds with that release, and stored-state.test.ts runs the second again with today's build.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { writeFiles } from "../jobs/snapshots.ts";

/** Long enough that the fixture never expires. */
export const CENTURY = "36500d";

const json = (n) => `{"id":${n}, "user":"é${n % 7}","big":1844674407370955161${n},"items":[{"k":${n}},1.50,1.50]}\n`;
const csv = (n) => `${n === 0 ? "id,text\n" : ""}${n},"two\nlines ${n}"\n`;
const EXPLODE = ["explode", { column: "items" }];

/** Each has a config, and the text of its nth record. */
export const KINDS = {
  "whole record": { config: [["json_load"]], record: json },
  "one unique column": { config: [["json_load", { unique_columns: ["big"] }]], record: json },
  "two unique columns": { config: [["json_load", { unique_columns: ["user", "id"] }]], record: json },
  // 1 with 11 and 11 with 1 share a token, and only the rest of the key tells them apart.
  "shared tokens": {
    config: [["json_load", { unique_columns: ["a", "b"] }]],
    record: (n) => `{"a":"${"1".repeat(n + 1)}","b":"${"1".repeat(40 - n)}"}\n`,
  },
  separator: { config: [["json_load", { unique_columns: ["id", "user"], unique_separator: "|" }]], record: json },
  "missing unique column": { config: [["json_load", { unique_columns: ["no"] }]], record: (n) => `{"n":${n}}\n` },
  unique_token: { config: [["json_load"], ["unique_token", { columns: ["items", "user"] }]], record: json },
  explode: { config: [["json_load"], EXPLODE], record: json },
  "explode by id": { config: [["json_load", { unique_columns: ["id"] }], EXPLODE], record: json },
  csv: { config: [["csv_load"]], record: csv },
  "csv by columns": { config: [["csv_load", { unique_columns: ["text", "id"] }]], record: csv },
  regex: { config: [["regex_load", { regex: "(?P<n>\\d+) (?P<rest>.*)" }]], record: (n) => `${n} GET /é\r\n` },
  json_dump: { config: [["json_load"], ["json_dump"]], record: (n) => `{"dumped":${n}}\n` },
};

export const JOBS = {
  gzip: { kind: "explode", settings: { gzip: true } },
  "no dedupe": { kind: "whole record", settings: { dedupe: false } },
  "a dedupe window": { kind: "shared tokens", settings: { dedupeWindow: CENTURY } },
  csv: { kind: "csv by columns", settings: {} },
};

/** The records that each round reads. The second repeats the first. */
export const ROUND_SIZES = [20, 25];

const textOf = (kind, count) => Array.from({ length: count }, (_, n) => KINDS[kind].record(n)).join("");

/** The lines that each kind gives in a round, all through one store. */
export async function runKinds({ runPipeline }, dedupe, round) {
  const lines = {};
  for (const [kind, { config }] of Object.entries(KINDS)) {
    lines[kind] = [];
    const run = runPipeline(config, textOf(kind, ROUND_SIZES[round]), { dedupe, onWarning() {} });
    for await (const line of run.lines()) lines[kind].push(line);
  }
  await dedupe.close();
  return lines;
}

/** Runs a round of a job in `root`, in which one input grows and one stays. Gives the counts, and each output's text. */
export async function runJob({ ingest }, name, root, round) {
  const { kind, settings } = JOBS[name];
  const [input, output, state] = ["in", "out", "state"].map((folder) => join(root, folder));
  writeFiles(input, { grows: textOf(kind, ROUND_SIZES[round]), stays: textOf(kind, 3) });
  const job = { config: KINDS[kind].config, ...settings, input, output, state, onWarning() {} };
  const { done, skipped, failed } = await ingest(job);
  const text = (path, bytes) => `${path.endsWith(".gz") ? gunzipSync(bytes) : bytes}`;
  const outputs = Object.entries(filesIn(output)).map(([path, bytes]) => [path, text(path, bytes)]);
  return { done, skipped, failed, outputs: Object.fromEntries(outputs) };
}

/** The bytes of each file by its path, but for lock files. */
export function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => !path.endsWith("-lock"));
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path))]));
}
