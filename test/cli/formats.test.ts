import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { TOKEN } from "../../api/index.ts";
import { chooseFormat } from "../../cli/run/output-choice.ts";
import { rowsOf } from "../src/output/tables.ts";
import { workspace } from "./command.ts";

test.each([
  [{}, "ndjson"],
  [{ output: "out.json" }, "ndjson"],
  [{ output: "out.log.gz" }, "ndjson"],
  [{ output: "a.parquet/out" }, "ndjson"],
  [{ output: "OUT.PARQUET" }, "parquet"],
  [{ output: "lake.parquet/" }, "parquet"],
  [{ output: "lake.csv.gz/" }, "csv"],
  [{ output: "out.pq", format: "parquet" }, "parquet"],
  [{ output: "out.avro", format: "ndjson" }, "ndjson"],
])("%j is %s", (flags, name) => expect(chooseFormat(flags, false).name).toBe(name));

test.each([
  [{ output: "out.avro.gz" }, /does not write .avro files/],
  [{ output: "out.ndjson.zst" }, /does not write .zst files/],
  [{ output: "out.parquet.gzip" }, /does not write .gzip files/],
  [{ output: "out.tsv" }, /does not write .tsv files/],
  [{ output: "out.parquet.gz" }, /compressed already/],
  [{ output: "out.gz", format: "parquet" }, /compressed already/],
  [{ output: "out.ndjson", format: "parquet" }, /its name says ndjson/],
])("%j is refused", (flags, message) => expect(() => chooseFormat(flags, false)).toThrow(message));

test("a config that gives text writes it under a name for text", () => {
  const w = workspace({ config: [["decode"]], in: "a,b\n1,2\n" });
  expect(w.shell("eventmill -c config -i in -o out.csv").status).toBe(0);
  expect(w.read("out.csv")).toBe("a,b\n1,2\n");
  expect(w.shell("eventmill -c config -i in -o out.parquet")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("lines of text"),
  });
  expect(w.list()).toEqual(["config", "in", "out.csv"]);
});

test("Parquet on threads to standard output is the same as without WebAssembly to a file", async () => {
  const lines = Array.from({ length: 4000 }, (_, n) => {
    const id = n % 1000 === 9 ? '"-"' : `${n + 1}000000000000`;
    return `{"id":${id},"at":"2026-03-01T10:00:00.${n}Z","price":${n / 8},"tags":["é\\n${n % 5}"],"pad":"${"x".repeat(2500)}"}\n`;
  });
  const schema = JSON.stringify({ id: "int64", at: "timestamp", price: "double", tags: ["string"], pad: "string" });
  const w = workspace({ config: [["json_load"]], in: lines.join(""), schema });
  const run = "-c config -i in --schema schema";
  const result = w.shell(`eventmill ${run} --format parquet --threads 2 --rejects two > two.parquet &&
    "$NODE" --import 'data:text/javascript,delete globalThis.WebAssembly' "$CLI" ${run} -o three.parquet --threads 1 --rejects three &&
    cmp two three && cmp two.parquet three.parquet`);
  expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining("3,996 written, 4 rejected") });
  expect(await rowsOf(readFileSync(w.path("two.parquet")), ["id"])).toHaveLength(3996);
});

test.each([
  ["--schema missing", "cannot read the schema missing"],
  ["--schema in", 'bad schema: column "n" needs a type'],
  ["--schema config", "bad schema: it must be an object"],
])("%s is a mistake", (flags, message) => {
  const w = workspace({ config: [["json_load"]], in: '{"n":1}' });
  expect(w.shell(`eventmill -c config -i in -o out.parquet ${flags}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(w.list()).toEqual(["config", "in"]);
});

test.each([
  ["-c config --gzip --format csv > out", "a\n1\n"],
  ["-c config --gzip -o out.gz && mv out.gz out", '{"a":1}\n'],
  ["query 'SELECT a FROM t' -c config --gzip > out", '{"a":1}\n'],
])("%s compresses the events, and not the rejects", (command, text) => {
  const w = workspace({ config: [["json_load"], ["omit", { columns: [TOKEN] }]], in: '{"a":1}\nbad\n' });
  const { status, stderr } = w.shell(`eventmill ${command.replace("--gzip", "--gzip -i in --rejects bad")}`);
  expect(status, stderr).toBe(0);
  expect(`${gunzipSync(readFileSync(w.path("out")))}`).toBe(text);
  expect(JSON.parse(w.read("bad")).raw).toBe("bad");
});

test.each([
  ["-c config -i in -o out.ndjson", "end the name of out.ndjson in .gz"],
  ["-c config -i in -o out --format parquet --partition-by a", "compressed already"],
  ["replay --state state", "Leave those flags out"],
])("%s refuses --gzip", (command, message) => {
  const w = workspace({ config: [["json_load"]], in: '{"a":1}' });
  expect(w.shell(`eventmill ${command} --gzip`)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(w.list()).toEqual(["config", "in"]);
});
