import { createWriteStream, readdirSync } from "node:fs";
import { Writable } from "node:stream";
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { memoryStore, runPipeline, TOKEN } from "../../../api/index.ts";
import { findFormat, openFormat } from "../../../src/output/formats/index.ts";
import { parseSchema } from "../../../src/output/schema/declared.ts";
import { numberedEvents, workspace } from "../../cli/command.ts";
import { encoded, LOAD, metadataOf, rowsOf, written } from "./tables.ts";

const PARQUET = { format: "parquet" };
const padded = (count) => Array.from({ length: count }, (_, n) => `{"n":${n},"pad":"${"x".repeat(4000)}"}\n`);

function batched(lines, size) {
  return Array.from({ length: Math.ceil(lines.length / size) }, (_, at) =>
    lines.slice(at * size, (at + 1) * size).join(""),
  );
}

describe("the encoder", () => {
  test("gives the same bytes however lines are batched, over several row groups", async () => {
    const lines = [...padded(11_000), '{"late":true}\n'];
    const whole = await encoded([lines.join("")]);
    const schema = { columns: parseSchema({ n: "int64", pad: "string", late: "boolean" }).columns.slice(0, 3) };
    expect((await encoded(batched(lines, 7))).equals(whole)).toBe(true);
    expect((await encoded(batched(lines, 333), { schema })).equals(whole)).toBe(true);
    expect(metadataOf(whole).row_groups).toHaveLength(2);
    const rows = await rowsOf(whole, ["n", "late"]);
    expect(rows.slice(0, -1).every(({ n, late }, at) => n === BigInt(at) && late === null)).toBe(true);
    expect(rows.at(-1)).toEqual({ n: null, late: true });
  });

  test("writes each row group as it fills, if the schema is declared", async () => {
    const format = await openFormat(findFormat("parquet"), { schema: parseSchema({ n: "int64", pad: "string" }) });
    onTestFinished(format.close);
    const write = vi.fn(async () => {});
    await format.createEncoder(write).write(Buffer.from(padded(11_000).join("")));
    expect(write).toHaveBeenCalled();
  });

  test("ends a row group early where its nulls would fill the memory", async () => {
    const wide = `{"v":[{${Array.from({ length: 250 }, (_, n) => `"c${n}":1`)}}]}\n`;
    const empty = `{"v":[${Array(1000).fill("{}")}]}\n`;
    expect(metadataOf(await encoded([wide, empty.repeat(110)])).row_groups).toHaveLength(2);
  });

  test("starts each page with a row", async () => {
    const list = (n) => Array.from({ length: 7 }, (_, at) => `${n}.${at}`.padEnd(500));
    const bytes = await encoded(Array.from({ length: 1001 }, (_, n) => `${JSON.stringify({ v: list(n) })}\n`));
    const chunk = metadataOf(bytes).row_groups[0].columns[0].meta_data;
    const reader = { view: new DataView(new Uint8Array(bytes).buffer), offset: Number(chunk.data_page_offset) };
    const counts = [];
    for (let left = Number(chunk.num_values); left > 0; left -= counts.at(-1)) {
      const { field_3: size, field_5: dataPage } = deserializeTCompactProtocol(reader);
      counts.push(dataPage.field_1);
      reader.offset += size;
    }
    expect(counts.length).toBeGreaterThan(1);
    expect(counts.filter((count) => count % 7 !== 0)).toEqual([]);
  });

  test("needs no memory for the columns that rows lack", async () => {
    const bytes = await encoded(
      Array.from(
        { length: 60 },
        (_, n) => `{${Array.from({ length: 10 }, (_, at) => `"c${n}.${at}":${n}`)}}\n${"{}\n".repeat(999)}`,
      ),
    );
    expect(metadataOf(bytes).row_groups).toHaveLength(1);
    const rows = await rowsOf(bytes, ["c7.0"]);
    expect(rows.flatMap((row, at) => (row["c7.0"] === null ? [] : [at, row["c7.0"]]))).toEqual([7000, 7n]);
  });

  test.runIf(process.platform === "linux")("shares one schema and one file among many outputs", async () => {
    const openFiles = () => readdirSync("/proc/self/fd").length;
    const format = await openFormat(findFormat("parquet"));
    const before = openFiles();
    const outputs = Array.from({ length: 300 }, () => []);
    const encoders = outputs.map((chunks) => format.createEncoder(async (bytes) => void chunks.push(bytes)));
    for (const [n, line] of padded(3000).entries()) await encoders[n % 300].write(Buffer.from(line));
    await encoders[7].write(Buffer.from('{"only":1}\n'));
    expect(openFiles()).toBe(before + 1);
    for (const encoder of encoders) await encoder.end();
    format.close();
    expect(openFiles()).toBe(before);
    for (const at of [0, 299]) {
      const expected = Array.from({ length: 10 }, (_, n) => ({ n: BigInt(at + 300 * n), only: null }));
      expect(await rowsOf(Buffer.concat(outputs[at]), ["n", "only"])).toEqual(expected);
    }
  });

  test("fails on a line that does not fit its schema", async () => {
    const schema = parseSchema({ n: "int64" });
    await expect(encoded(['{"n":"x"}\n'], { schema })).rejects.toMatchObject({ code: "schema_mismatch" });
  });

  test("says so if there is no room for its temporary file", async () => {
    vi.stubEnv("TMPDIR", workspace().path("missing"));
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(encoded(padded(1100))).rejects.toMatchObject({ code: "spool_failed" });
  });
});

describe("writeTo", () => {
  test("warns once of a widened column, and counts that", async () => {
    const { bytes, warnings, stats } = await written(LOAD, '{"n":1}\n{"n":"-"}\n{"n":"?"}', PARQUET);
    expect(await rowsOf(bytes, ["n"])).toEqual([{ n: "1" }, { n: "-" }, { n: "?" }]);
    expect(warnings).toMatchObject([{ step: "output", code: "column_widened" }]);
    expect(stats.warnings).toBe(1);
  });

  test("warns of columns that SQL cannot tell apart, and keeps both", async () => {
    const { bytes, warnings } = await written(LOAD, '{"id":1,"ID":2}', PARQUET);
    expect(await rowsOf(bytes, ["id", "ID"])).toEqual([{ id: 1n, ID: 2n }]);
    expect(warnings).toMatchObject([{ code: "column_clash", message: expect.stringContaining('"id" and "ID"') }]);
  });

  test("keeps half of a surrogate pair apart from a name that spells its escape", async () => {
    const bytes = await encoded([`${JSON.stringify({ "\ud800": 1, "\\ud800": "x" })}\n`]);
    expect(await rowsOf(bytes)).toEqual([{ "\\ud800\\_": 1n, "\\ud800": "x" }]);
  });

  test("does not complete a file for a run that was aborted before it began", async () => {
    const write = vi.fn((_chunk, _encoding, done) => done());
    const output = new Writable({ write });
    const run = runPipeline(LOAD, "{}", { signal: AbortSignal.abort() });
    await expect(run.writeTo(output, PARQUET)).rejects.toMatchObject({ name: "AbortError" });
    expect(write).not.toHaveBeenCalled();
    expect(output).toMatchObject({ destroyed: true, writableFinished: false });
  });

  test("takes objects, and events that were selected after their dump", async () => {
    const { bytes } = await written(
      [["json_dump"], ["head", { sample_size: 1 }]],
      [{ n: 2n ** 62n }, { n: 1 }],
      PARQUET,
    );
    expect(await rowsOf(bytes, ["n"])).toEqual([{ n: 2n ** 62n }]);
  });

  test("keeps runs apart that write at the same time", async () => {
    const inputs = ["a", "b", "c"].map((name) => numberedEvents(20_000).replaceAll('"n"', `"${name}"`));
    const together = await Promise.all(inputs.map((input) => written(LOAD, input, PARQUET)));
    for (const [at, input] of inputs.entries()) {
      expect((await written(LOAD, input, PARQUET)).bytes.equals(together[at].bytes)).toBe(true);
    }
  });

  test.each([
    [LOAD, { format: "parqet" }, /one of ndjson, parquet.*"parquet"/],
    [LOAD, { schema: { n: "int" } }, /bad schema/],
    [[["decode"]], PARQUET, /gives lines of text/],
    [[["decode"]], { schema: { n: "int64" } }, /gives lines of text/],
  ])("refuses %j with %j", async (config, options, message) => {
    await expect(written(config, "{}", options)).rejects.toMatchObject({
      code: "bad_option",
      message: expect.stringMatching(message),
    });
  });

  test("reports a stream that fails while the format loads", async () => {
    const output = createWriteStream(workspace().path("missing/out.parquet"));
    const failing = new Writable({ write() {} }).destroy(new Error("gone"));
    for (const [stream, reason] of [
      [failing, /gone/],
      [output, /ENOENT/],
    ].map(([it, why]) => [
      runPipeline(LOAD, "{}")
        .writeTo(it, PARQUET)
        .catch((error) => error),
      why,
    ])) {
      expect(await stream).toMatchObject({ code: "output_failed", message: expect.stringMatching(reason) });
    }
  });

  test("stores no key unless the file is complete", async () => {
    const dedupe = memoryStore();
    const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error("full")) });
    await expect(runPipeline(LOAD, numberedEvents(3), { dedupe }).writeTo(full, PARQUET)).rejects.toThrow(/full/);
    expect((await written(LOAD, numberedEvents(3), PARQUET, { dedupe })).stats.emitted).toBe(3);
    expect((await written(LOAD, numberedEvents(3), PARQUET, { dedupe })).stats.duplicates).toBe(3);
  });
});

describe("under a declared schema", () => {
  const schema = { n: "int64" };
  const INPUT = '{"n":1}\nnot json\n{"n":"two"}\n{"n":0}\n{"n":"two"}\n{"n":3,"more":1}\n{"n":4}\n';
  const DROP_ZERO = ["filter", { condition: ["not_", { condition: ["equals", { column: "n", value: 0 }] }] }];

  test.each([
    ["lines", [...LOAD, DROP_ZERO]],
    ["rows", [...LOAD, DROP_ZERO, ["json_dump"], ["head", { sample_size: 2 }]]],
  ])("a misfit among %s is an ordinary reject, and is not seen", async (_, config) => {
    const dedupe = memoryStore();
    const { bytes, rejects, stats } = await written(config, INPUT, { ...PARQUET, schema }, { dedupe });
    expect(await rowsOf(bytes)).toEqual([1n, 4n].map((n) => ({ n, [TOKEN]: expect.any(BigInt) })));
    expect(rejects.slice(1)).toMatchObject([
      {
        line: 3,
        raw: '{"n":"two"}',
        step: "output",
        code: "schema_mismatch",
        message: expect.stringContaining('"n" holds "two"'),
      },
      { line: 5 },
      { line: 6, message: expect.stringContaining('no column "more"') },
    ]);
    expect(stats).toMatchObject({ read: 7, emitted: 2, rejected: 4, filtered: 1, duplicates: 0 });
    expect((await written(config, INPUT, PARQUET, { dedupe })).stats.emitted).toBe(2);
  });

  test("a time is read through its escapes", async () => {
    const times = ["2026-03-01T10:00:00\\u002B01:00", "\\u0032026-03-02", '2026-03-01\\"', "2026-03-01\\n"];
    const input = times.map((time) => `{"at":"${time}"}\n`).join("");
    const { bytes, rejects } = await written(LOAD, input, { ...PARQUET, schema: { at: "timestamp" } });
    const expected = ["2026-03-01T09:00:00Z", "2026-03-02"].map((time) => ({ at: new Date(time) }));
    expect(await rowsOf(bytes, ["at"])).toEqual(expected);
    expect(rejects).toMatchObject([{ line: 3 }, { line: 4 }]);
  });

  test("the reject of an exploded event names its item", async () => {
    const config = [...LOAD, ["explode", { column: "n" }]];
    const { rejects, stats } = await written(config, '{"n":[1,"x",3,"y"]}', { schema });
    expect(rejects).toMatchObject([{ item: [1], raw: '{"n":[1,"x",3,"y"]}' }, { item: [3] }]);
    expect(stats).toMatchObject({ read: 1, added: 3, emitted: 2, rejected: 2 });
  });

  test("it is the results of run-wide steps that must fit", async () => {
    const config = [...LOAD, ["limit", { count: 5 }], ["omit", { columns: ["more"] }]];
    const { bytes, rejects } = await written(config, '{"n":1,"more":1}\n{"n":"x"}', { ...PARQUET, schema });
    expect(await rowsOf(bytes, ["n"])).toEqual([{ n: 1n }]);
    expect(rejects).toMatchObject([{ code: "schema_mismatch" }]);
  });

  test.each([[["omit", { columns: [TOKEN] }]], [["aggregate", { group_by: ["n"] }]]])(
    "no column is added for the token after %j",
    async (step) => {
      const { bytes } = await written([...LOAD, step], '{"n":1}', { ...PARQUET, schema });
      expect(await rowsOf(bytes)).toEqual([{ n: 1n }]);
    },
  );

  test("a misfit ends a run that has no onReject", async () => {
    await expect(written(LOAD, '{"n":"x"}', { schema }, { onReject: undefined })).rejects.toMatchObject({
      reject: { line: 1 },
    });
  });

  test("redaction leaves values and keys out", async () => {
    const input = '{"n":"secret"}\n{"secret":1}\n{"secret":"x"}';
    const { rejects } = await written(LOAD, input, { schema }, { redact: true });
    const { warnings } = await written(LOAD, input, PARQUET, { redact: true });
    expect([...rejects, ...warnings].map(({ message }) => /secret/.test(message))).toEqual([
      false,
      false,
      false,
      false,
    ]);
  });
});
