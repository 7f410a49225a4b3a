import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { memoryStore, runPipeline } from "../../../api/index.ts";
import { findFormat } from "../../../src/output/formats/index.ts";
import { folderName, refuseFoldedName } from "../../../src/output/partitions/folder-name.ts";
import { PartitionRouter } from "../../../src/output/partitions/router.ts";
import { workspace } from "../../cli/command.ts";
import { has } from "../../support/needs.ts";
import { check } from "../../support/property.ts";
import { duckdb, pyarrow } from "../../support/readers.ts";
import { filesUnder } from "./support.ts";

const LOAD = [["json_load"]];
const ndjsonOf = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join("");
const numbersIn = (text) => `${text}`.match(/(?<="n":)\d+/g).map(Number);

async function written(input, options, runOptions = {}, config = LOAD) {
  const w = workspace();
  const [warnings, out] = [[], w.path("out")];
  const run = runPipeline(config, input, { onWarning: (warning) => warnings.push(warning), ...runOptions });
  const error = await run.writeTo(out, options).catch((thrown) => thrown);
  return { w, out, error, warnings, files: filesUnder(out), read: (name) => readFileSync(join(out, name)) };
}

describe("a folder's name", () => {
  test.each([
    ['"2026-03-01"', "2026-03-01"],
    ["null", "__HIVE_DEFAULT_PARTITION__"],
    ['"__HIVE_DEFAULT_PARTITION__"', "%5F_HIVE_DEFAULT_PARTITION__"],
    ['"NULL"', "%4EULL"],
    ['""', ""],
    ['".."', ".%2E"],
    ['"../../etc"', "..%2F..%2Fetc"],
    ['"a\\\\b c%=:*?~\\u0000\\n\\u0085"', "a%5Cb%20c%25%3D%3A%2A%3F%7E%00%0A%C2%85"],
    ['"Köln\\u4e2d😀"', "Köln中😀"],
    ["18446744073709551615", "18446744073709551615"],
    ["-1.5e+300", "-1.5e%2B300"],
    ["true", "true"],
    ['{"a":[1]}', "%7B%22a%22%3A%5B1%5D%7D"],
    [`"${"x".repeat(253)}"`, "x".repeat(253)],
  ])("for %s", (json, value) => {
    expect(folderName("k", json, 1)).toEqual({ name: `k=${value}`, isExact: true });
  });

  test("tells apart halves of characters, which a disk would store alike", () => {
    const [high, low] = ['"a\\ud800"', '"a\\udc00"'].map((json) => folderName("k", json, 1));
    expect([high.isExact, low.isExact]).toEqual([false, false]);
    expect(Buffer.from(high.name)).not.toEqual(Buffer.from(low.name));
  });

  test("is short and safe, and either gives the value back or says that it does not", () => {
    const text = fc.string({
      unit: fc.constantFrom("a", ".", "/", "\\", "%", "é", "😀", "\ud800", "\0"),
      size: "large",
    });
    check(
      fc.property(text, fc.integer({ min: 1, max: 8 }), (value, depth) => {
        const { name, isExact } = folderName("../k", JSON.stringify(value), depth);
        expect(name).toMatch(/^\.\.%2Fk=[^/\\\0]*(?<!\.)$/);
        expect(Buffer.byteLength(name)).toBeLessThanOrEqual(Math.min(255, 640 / depth));
        if (isExact) expect(decodeURIComponent(name)).toBe(`../k=${value}`);
        else expect(name).not.toBe(folderName("../k", JSON.stringify(`${value}a`), depth).name);
      }),
    );
  });

  test("that the disk takes for another is refused", () => {
    const w = workspace({ "k=a/file": "" });
    symlinkSync("k=a", w.path("k=A"));
    refuseFoldedName(w.path("k=a"));
    expect(() => refuseFoldedName(w.path("k=A"))).toThrow("letter case");
  });
});

test.each(["ndjson", "parquet"])("the router for %s does as parsing each line would", async (format) => {
  const value = fc.oneof(fc.constantFrom(null, 1, "x", '","a":', "é\n"), fc.constant({ a: [1], b: 2 }));
  const member = fc.tuple(fc.constantFrom("a", "b", "c", "__proto__", 'a"'), value);
  const events = fc.array(fc.array(member).map(Object.fromEntries), { minLength: 1 });
  await check(
    fc.asyncProperty(events, async (given) => {
      const columns = ["b", "__proto__"];
      const router = await PartitionRouter.open({ columns, most: 100, format: findFormat(format) });
      const expected = {};
      for (const event of given) {
        const values = new Map(Object.entries(event));
        const folder = columns.map((key) => folderName(key, JSON.stringify(values.get(key) ?? null), 2).name).join("/");
        if (format === "parquet") for (const key of columns) values.delete(key);
        expected[folder] = (expected[folder] ?? "") + ndjsonOf([Object.fromEntries(values)]);
      }
      const parts = [...router.split(Buffer.from(ndjsonOf(given)))].map(([folder, lines]) => [folder, `${lines}`]);
      expect(Object.fromEntries(parts)).toEqual(expected);
    }),
  );
});

describe("writeTo with partitionBy", () => {
  const INPUT = ndjsonOf([
    { n: 0, dt: "d1", type: "a" },
    { n: 1, dt: "d2" },
    { n: 2, type: "a", dt: "d1" },
  ]);

  test.each([false, true])("writes each event as it is, in order (gzip: %s)", async (gzip) => {
    const { files, read, w } = await written(INPUT, { partitionBy: ["dt", "type"], gzip });
    const ending = gzip ? ".gz" : "";
    expect(files).toEqual([
      `dt=d1/type=a/events.ndjson${ending}`,
      `dt=d2/type=__HIVE_DEFAULT_PARTITION__/events.ndjson${ending}`,
    ]);
    const lines = [];
    for await (const line of runPipeline(LOAD, INPUT).lines()) lines.push(`${line}\n`);
    const texts = files.map((name) => `${gzip ? gunzipSync(read(name)) : read(name)}`);
    expect(texts).toEqual([lines[0] + lines[2], lines[1]]);
    expect(w.list()).toEqual(["out"]);
  });

  test("keeps the order of more events than wait in memory", async () => {
    const events = Array.from({ length: 30_000 }, (_, n) => ({ n, k: n % 7, text: "x".repeat(300) }));
    const { files, read } = await written(ndjsonOf(events), { partitionBy: "k" });
    const expected = files.map((_, k) => events.filter((event) => event.k === k).map(({ n }) => n));
    expect([files.length, files.map((name) => numbersIn(read(name)))]).toEqual([7, expected]);
  });

  test("past the limit, names the column with the most values, writes nothing and stores no key", async () => {
    const dedupe = memoryStore();
    const input = ndjsonOf(Array.from({ length: 1001 }, (_, n) => ({ n, k: n % 2 })));
    const { error, w } = await written(input, { partitionBy: ["k", "n"] }, { dedupe });
    expect(error).toMatchObject({ code: "too_many_partitions", message: expect.stringMatching(/1000 .* column "n"/) });
    expect(w.list()).toEqual([]);
    const { files } = await written(input, { partitionBy: "n", maxPartitions: 1001 }, { dedupe });
    expect([files.length, await runPipeline(LOAD, input, { dedupe }).toArray()]).toEqual([1001, []]);
  });

  test("publishes the events before a source's failure, since their keys are stored", async () => {
    const input = (async function* () {
      yield INPUT;
      throw new Error("cut");
    })();
    const { error, files } = await written(input, { partitionBy: "dt" });
    expect([error.message, files.length]).toEqual([expect.stringContaining("cut"), 2]);
  });

  test("warns of a column that no event has", async () => {
    const { warnings } = await written(INPUT, { partitionBy: "day" });
    expect(warnings).toMatchObject([{ code: "missing_column", message: expect.stringContaining('"day"') }]);
  });

  test("fills an empty folder, and refuses one that holds anything", async () => {
    const w = workspace();
    mkdirSync(w.path("out"));
    const write = () => runPipeline(LOAD, INPUT).writeTo(w.path("out"), { partitionBy: "dt" });
    await write();
    await expect(write()).rejects.toThrow("not empty");
    expect(readdirSync(w.path("out"))).toEqual(["dt=d1", "dt=d2"]);
  });

  test.each([
    [{}, "stream"],
    [{ partitionBy: [] }, "partitionBy must be"],
    [{ partitionBy: ["a", "a"] }, "twice"],
    [{ partitionBy: "a", maxPartitions: 0 }, "above 0"],
    [{ partitionBy: "a", format: "parquet", gzip: true }, "compressed already"],
    [{ partitionBy: "a" }, "lines of text", [["decode"]]],
  ])("refuses %j", async (options, problem, config = LOAD) => {
    const { error, out } = await written(INPUT, options, {}, config);
    expect([error.code, error.message, existsSync(out)]).toEqual([
      "bad_option",
      expect.stringContaining(problem),
      false,
    ]);
  });

  test("needs a folder", async () => {
    await expect(runPipeline(LOAD, INPUT).writeTo(new PassThrough(), { partitionBy: "dt" })).rejects.toThrow("folder");
  });
});

describe.runIf(has("readers"))("partitioned Parquet", () => {
  const options = { partitionBy: "k", format: "parquet" };

  test.each([undefined, { k: "string", n: "int64", late: "int64" }])(
    "reads as one table (schema: %j)",
    async (schema) => {
      const values = ["a b", "../..", "..", "", null, "NULL", "Köln", "50%25", "x=y", "a+b"];
      const events = values.map((k, n) => ({ k, n, late: n === 9 ? 1 : undefined }));
      const { out } = await written(ndjsonOf(events), { ...options, schema });
      const expected = events.map((event) => ({ ...event, late: event.late ?? null }));
      expect(duckdb(`SELECT k, n, late FROM '${out}/*/*.parquet' ORDER BY n`)).toEqual(expected);
      const program = `import sys, json, pyarrow.dataset as ds
print(json.dumps(ds.dataset(sys.argv[1], partitioning="hive").to_table(["k", "n", "late"]).sort_by("n").to_pylist()))`;
      expect(JSON.parse(pyarrow(program, out))).toEqual(expected);
    },
  );

  test("keeps a value that no folder's name can hold", async () => {
    const input = ndjsonOf(["short", "x".repeat(300), "x".repeat(301)].map((k, n) => ({ n, k })));
    const { out, files, warnings } = await written(input, options);
    const rows = duckdb(`SELECT length(coalesce(k__full, k)) AS size FROM '${out}/*/*.parquet' ORDER BY n`);
    expect([files.length, rows.map(({ size }) => size)]).toEqual([3, [5, 300, 301]]);
    expect(warnings.map(({ code }) => code)).toEqual(["partition_shortened"]);
    const declared = await written(input, { ...options, schema: { n: "int64", k: "string" } });
    expect(declared.error.code).toBe("bad_partition");
  });
});
