import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";
import { collect, inChunks, ndjson, outcome, withoutToken } from "../../support/run.ts";

const LOAD = [["json_load"]];
const around = (line) => `{"n":1}\n${line}\n{"n":2}\n`;
const NEIGHBOURS = [{ n: 1 }, { n: 2 }];

test.each([[1], [7], [1000]])(
  "a long record is cut to the limit, between characters, in chunks of %i",
  async (size) => {
    const { events, rejects } = await outcome(LOAD, inChunks(around(`{"s":"${"é".repeat(100)}"}`), [size]), {
      limits: { recordBytes: 21 },
    });
    expect(events).toEqual(NEIGHBOURS);
    expect(rejects).toMatchObject([
      { code: "record_too_large", line: 2, truncated: true, raw: `{"s":"${"é".repeat(7)}` },
    ]);
  },
);

test("a record exactly at a limit is read", async () => {
  expect((await outcome(LOAD, '{"a":[[1]]}\r\n', { limits: { recordBytes: 11, depth: 3 } })).events).toEqual([
    { a: [[1]] },
  ]);
  expect((await outcome(LOAD, '{"a":[[1]]}', { limits: { depth: 2 } })).rejects).toMatchObject([{ code: "too_deep" }]);
});

test("nesting 100,000 deep costs one record", async () => {
  const deep = `{"a":${"[".repeat(100_000)}${"]".repeat(100_000)}}`;
  expect(await outcome(LOAD, around(deep))).toMatchObject({ events: NEIGHBOURS, rejects: [{ code: "too_deep" }] });
  const embedded = await outcome([...LOAD, ["json_load_column", { column: "s" }]], around(JSON.stringify({ s: deep })));
  expect(embedded).toMatchObject({ events: NEIGHBOURS, rejects: [{ code: "too_deep" }] });
});

test("an unclosed quote gives up at the record limit, and every later row comes out", async () => {
  const rows = Array.from({ length: 20_000 }, (_, n) => `${n},x\n`).join("");
  const { stats, rejects } = await outcome([["csv_load"]], `a,b\n0,"oops\n${rows}`, {
    limits: { recordBytes: 100_000 },
  });
  expect(stats).toMatchObject({ emitted: 20_000, rejected: 1 });
  expect(rejects[0].raw).toBe('0,"oops');
});

test("more names than the name table holds come out right", async () => {
  const wide = Object.fromEntries(Array.from({ length: 70_000 }, (_, n) => [`column number ${n}`, n]));
  const events = [{ a: 1 }, wide, ...Array.from({ length: 9000 }, (_, n) => ({ a: 1, [`key ${n}`]: n }))];
  const lines = await collect(
    runPipeline([...LOAD, ["deep_copy", { column: "a", new_name: "a" }]], ndjson(events)).lines(),
  );
  expect(ndjson(lines.map((line) => withoutToken(JSON.parse(line)))) === ndjson(events)).toBe(true);
});

test("without WebAssembly the results are the same", () => {
  const script = `
    import { runPipeline } from "eventmill";
    const steps = [["flatten_dict"], ["anonymize", { column: "a" }], ["hash", { column: "b", output_column: "h" }], ["lowercase_value", { column: "b" }]];
    const json = Array.from({ length: 300 }, (_, n) => JSON.stringify({ a: "x".repeat(n), b: "É🚀\\n" + n, c: { d: [n, 1.5] } }, null, n % 2).replaceAll("\\n", ""));
    const csv = 'a;b\\n' + Array.from({ length: 300 }, (_, n) => n + ';"É""\\n' + "y".repeat(n) + '"').join("\\n");
    for await (const line of runPipeline([["json_load"], ...steps], json.join("\\n")).lines()) console.log(line);
    for await (const line of runPipeline([["csv_load"], ...steps], csv).lines()) console.log(line);`;
  const run = (prelude) =>
    execFileSync(process.execPath, ["--input-type=module", "-e", prelude + script], { encoding: "utf8" });
  const expected = run("");
  expect(expected.split("\n")).toHaveLength(601);
  expect(run("delete globalThis.WebAssembly;")).toBe(expected);
});
