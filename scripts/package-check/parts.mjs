// A user's code that touches every part which loads a package.
import { createWriteStream, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { ConfigError, compile, runPipeline } from "eventmill";
import { fromDruid } from "eventmill/dialects";
import { azure, gcs, ingest, s3, startWorker } from "eventmill/jobs";
import { runSteps } from "eventmill/testing";

const ZIP =
  "UEsDBBQAAAAAAAAAIQB+O0vUBwAAAAcAAAABAAAAYXsibiI6MX1QSwECFAMUAAAAAAAAACEAfjtL1AcAAAAHAAAAAQAAAAAAAAAAAAAAgAEAAAAAYVBLBQYAAAAAAQABAC8AAAAmAAAAAAA=";
const ZSTD = "KLUv/QRYkQAAeyJhIjogMX0KeyJhIjogMn0KP4Yujw==";
/** With credentials, so that an SDK that is present after all would not go looking for any. */
const S3_SETTINGS = {
  endpoint: "http://127.0.0.1:9",
  region: "us-east-1",
  credentials: { accessKeyId: "none", secretAccessKey: "none" },
};
const AZURE_SETTINGS = { connectionString: "BlobEndpoint=http://127.0.0.1:9/none;SharedAccessSignature=sig=none" };
const GCS_SETTINGS = { endpoint: "http://127.0.0.1:9", credentials: {} };
const LOAD = ["json_load"];

const BAD_STEPS = [
  ["regex_extract", { column: "a", regex: "(", output_columns: ["b"] }],
  ["code_snippet", { code: "line.a = = 1", language: "javascript" }],
  ["time_convert", { column: "a", read_formats: ["%Q"] }],
  ["amplitude_convert", { convertToAmplitudeFunc: { event_type: ["no_such_operator", "a"] } }],
  ["moengage_convert", { mapping: [{ column: "a", moe_attr: "b", type: "datetime" }] }],
];

/** The step that `compile` refuses at once, though it has to load the step's code first. */
function refusedStep(step) {
  try {
    compile([LOAD, step]);
  } catch (error) {
    if (error instanceof ConfigError) return error.diagnostics[0].step;
    throw error;
  }
}

const first = async (input, ...config) => (await runPipeline(config, input).toArray())[0];

const PARTS = {
  gzip: async () => (await first(gzipSync('{"n":1}'), ["gunzip"], LOAD)).n,
  zip: async () => (await first(Buffer.from(ZIP, "base64"), ["decompress"], LOAD)).n,
  zstd: async () => (await first(Buffer.from(ZSTD, "base64"), ["decompress"], LOAD)).a,
  parquet: async () => (await first(readFileSync("one.parquet"), ["parquet_load"])).n,
  async toParquet() {
    const file = join(mkdtempSync("table-"), "out.parquet");
    await runPipeline([LOAD], '{"n":1}').writeTo(createWriteStream(file), { format: "parquet" });
    return (await first(readFileSync(file), ["parquet_load"])).n;
  },
  encoding: async () =>
    (await first(Buffer.from('{"s":"\x80"}', "latin1"), ["decode", { encoding: "cp1252" }], LOAD)).s,
  schema: async () => (await first('{"n":1}', LOAD, ["validate", { schema: { required: ["n"] } }])).n,
  async untrustedSchema() {
    const config = [LOAD, ["validate", { schema: { properties: { n: { format: "int32" } } } }]];
    return (await runPipeline(config, '{"n":1}', { allowCode: false }).toArray())[0].n;
  },
  async rulesFile() {
    const rules_file = join(mkdtempSync("rules-"), "regexes.yaml");
    writeFileSync(rules_file, "user_agent_parsers:\n  - regex: (Mill)\nos_parsers: []\ndevice_parsers: []\n");
    return (await first('{"ua":"Mill"}', LOAD, ["user_agent_parse", { column: "ua", rules_file }])).ua.browser;
  },
  refused: async () => BAD_STEPS.map(refusedStep),
  python: async () => (await first("{}", LOAD, ["code_snippet", { code: "line['n'] = 2 ** 3" }])).n,
  jq: async () =>
    (await first('{"a":[1,2]}', LOAD, ["druid_flatten", { fields: [{ type: "jq", name: "n", expr: ".a | add" }] }])).n,
  dialects: async () => typeof fromDruid,
  testing: async () => typeof runSteps,
  async ingest() {
    const folder = mkdtempSync("job-");
    const [output, state] = [join(folder, "out"), join(folder, "state")];
    const { stats } = await ingest({ config: [LOAD], input: "logs", output, state, concurrency: 2, onWarning() {} });
    return [stats.emitted, readdirSync(output).filter((name) => name.endsWith(".ndjson")).length];
  },
  // None gets as far as the address, since the packages are not installed.
  s3: () => s3("s3://bucket", S3_SETTINGS)[Symbol.asyncIterator]().next(),
  azure: () => azure("az://container", AZURE_SETTINGS)[Symbol.asyncIterator]().next(),
  gcs: () => gcs("gs://bucket", GCS_SETTINGS)[Symbol.asyncIterator]().next(),
  queue: () => startWorker({ queue: "redis://127.0.0.1:9" }),
  globalRequire: async () => typeof globalThis.require,
};

/** Each part's result, or its error. */
export async function tryParts() {
  const results = {};
  for (const [name, part] of Object.entries(PARTS)) {
    results[name] = await part().catch(({ code, message }) =>
      code === "missing_package" ? /npm install \S+/.exec(message)[0] : message,
    );
  }
  return results;
}
