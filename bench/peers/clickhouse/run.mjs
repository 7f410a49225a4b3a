// One workload in ClickHouse, embedded through the npm package chdb.
// usage: node run.mjs WORKLOAD INFILE OUTFILE
import { readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";

const require = createRequire(import.meta.url); // unlike import, honours NODE_PATH
const { query } = require("chdb");

const [workload, infile, outfile] = process.argv.slice(2);
const literal = (path) => () => resolve(path).replace(/['\\]/g, "\\$&");
const sql = readFileSync(new URL(`${workload}.sql`, import.meta.url), "utf8")
  .replace("@IN@", literal(infile))
  .replace("@OUT@", literal(outfile));
const threads = availableParallelism();
const settings = Object.entries({
  max_threads: threads,
  input_format_parallel_parsing: Number(threads > 1),
  output_format_parallel_formatting: Number(threads > 1),
  input_format_csv_trim_whitespaces: 0,
  output_format_json_quote_64bit_integers: 0,
  output_format_json_escape_forward_slashes: 0,
}).map(([name, value]) => `SET ${name} = ${value};`);

rmSync(outfile, { force: true }); // ClickHouse would append to it
query(`${settings.join(" ")} ${sql}`);
