import { createReadStream, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { compile, files, runPipeline, stringify, TOKEN } from "../../../api/index.ts";
import { collect, inChunks, outcome } from "../../support/run.ts";

const TEXT = '{"a":"é🚀"}\n{"a":2}\n';
const EVENTS = [{ a: "é🚀" }, { a: 2 }];
const LOAD = [["json_load"]];
const folder = mkdtempSync(join(tmpdir(), "eventmill-"));
const path = join(folder, "in.ndjson");
writeFileSync(path, TEXT);
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ["a string", () => TEXT],
  ["a string with a BOM", () => `\uFEFF${TEXT}`],
  ["a Uint8Array", () => new TextEncoder().encode(TEXT)],
  ["an array of buffers", () => [Buffer.from(TEXT).subarray(0, 7), Buffer.from(TEXT).subarray(7)]],
  ["a generator that reuses its buffer", () => inChunks(TEXT, [3])],
  ["strings cut within a surrogate pair", () => TEXT.split("").values()],
  ["a Readable", () => Readable.from([Buffer.from(TEXT)])],
  ["a Readable of text", () => createReadStream(path, "utf8")],
  ["a web stream", () => new Response(TEXT).body],
  ["an array of lines", () => TEXT.trim().split("\n")],
  ["lines with their ends", () => TEXT.split(/(?<=\n)/)],
  ["a readline interface", () => createInterface({ input: createReadStream(path) })],
  ["a source", () => ({ name: "s", open: async () => TEXT })],
  ["files", () => files(folder)],
])("%s gives the same events and tokens, however late it is read", async (_, input) => {
  const run = runPipeline(LOAD, input());
  await sleep(5);
  const events = await run.toArray();
  expect(events).toMatchObject(EVENTS);
  expect(events).toEqual(await runPipeline(LOAD, TEXT).toArray());
});

test("parsed objects are copied, never changed", async () => {
  const input = [{ a: { b: 1 }, when: new Date(0), gone: undefined, big: 2n ** 64n }];
  const before = structuredClone(input);
  const { events } = await outcome([["flatten_dict"]], input);
  expect(events).toEqual([{ "a.b": 1, when: "1970-01-01T00:00:00.000Z", big: 2n ** 64n }]);
  expect(input).toEqual(before);
});

test("an object's token ignores key order, and what JSON cannot hold is rejected", async () => {
  const circular = { self: {} };
  circular.self = circular;
  const { events, rejects } = await outcome(
    [["json_dump"]],
    [{ a: 1, b: 2 }, { b: 2, a: 1 }, { m: new Map() }, circular, 7],
  );
  expect(events).toEqual([{ a: 1, b: 2 }]);
  expect(rejects.map(({ line, code }) => [line, code])).toEqual([
    [3, "invalid_json"],
    [4, "too_deep"],
    [5, "not_an_object"],
  ]);
});

test("each source has its own header, head and name, and dedupe spans them", async () => {
  const source = (name, text) => ({ name, open: () => text });
  const config = [["head", { sample_size: 2 }], ["csv_load"], ["add_filename", { column: "from" }]];
  const { events, stats } = await outcome(config, [
    source("x", "a\n1\n2\n"),
    source("y", "a\n1\n"),
    source("z", "b\n1\n"),
  ]);
  expect(events).toEqual([
    { a: "1", from: "x" },
    { b: "1", from: "z" },
  ]);
  expect(stats.duplicates).toBe(1);
});

test("a file stream supplies its name, and the filename option overrides it", async () => {
  const config = [...LOAD, ["add_filename", { column: "from" }]];
  expect((await outcome(config, createReadStream(path))).events[0].from).toBe(path);
  expect((await outcome(config, createReadStream(path), { filename: "other" })).events[0].from).toBe("other");
});

test("long integers are strings unless bigint is asked for", async () => {
  const line = '{"id":9007199254740993,"deep":[12345678901234567890],"f":1e21}';
  const [event] = await runPipeline(LOAD, line).toArray();
  expect(event).toEqual({
    id: "9007199254740993",
    deep: ["12345678901234567890"],
    f: 1e21,
    [TOKEN]: expect.stringMatching(/^\d+$/),
  });
  expect(stringify((await outcome(LOAD, line)).events[0])).toBe(line.replace("1e21", "1e+21"));
});

test("untouched numbers keep their spelling in text", async () => {
  const config = [...LOAD, ["flatten_dict"], ["omit", { columns: [TOKEN] }]];
  const lines = await collect(
    runPipeline(config, '{"a": 5.0, "b": {"c": [1.10, 1E2 ]}, "d": 123456789012345678901234567890}').lines(),
  );
  expect(lines).toEqual(['{"a":5.0,"b.c":[1.10,1E2],"d":123456789012345678901234567890}']);
});

test.each([
  ["line steps alone keep blank and repeated lines", [["decode"]], "a\n\na\r\nb", ["a", "", "a", "b"]],
  [
    "a line step after json_dump follows dedupe",
    [...LOAD, ["omit", { columns: [TOKEN] }], ["json_dump"], ["head", { sample_size: 2 }]],
    '{"a":1}\n{"a":1}\n{"a":2}\n{"a":3}',
    ['{"a":1}', '{"a":2}'],
  ],
  [
    "dumped lines can be rewritten and loaded again",
    [...LOAD, ["json_dump"], ["regex_replace_line", { regex: '"a"', repl_string: '"b"' }], ...LOAD],
    '{"a":1}',
    [{ b: 1 }],
  ],
  [
    "lines can be repaired before they are unpacked",
    [["regex_replace_line", { regex: "^//.*", repl_string: "" }], ["unpack_json_array"], ...LOAD],
    '// note\n[{"a":\n1}]',
    [{ a: 1 }],
  ],
])("%s", async (_, config, text, events) => {
  expect(await outcome(config, text)).toMatchObject({ events, error: undefined });
});

test("head stops reading an endless source", async () => {
  function* endless() {
    for (let n = 0; ; n++) yield `${n}\n`;
  }
  expect(await runPipeline([["head", { sample_size: 2 }]], endless()).toArray()).toEqual(["0", "1"]);
});

test("every line has the same chance of being sampled", async () => {
  const counts = [0, 0, 0, 0];
  for (let seed = 0; seed < 400; seed++)
    counts[(await runPipeline([["sample", { sample_size: 1, random_seed: seed }]], "0\n1\n2\n3").toArray())[0]]++;
  expect(Math.min(...counts)).toBeGreaterThan(70);
});

test("nothing is read before the run is consumed, and a slow consumer holds the reader back", async () => {
  let pulled = 0;
  async function* source() {
    for (;;) yield `{"n":${pulled++}}\n`;
  }
  const iterator = runPipeline(LOAD, source())[Symbol.asyncIterator]();
  await sleep(10);
  expect(pulled).toBe(0);
  await iterator.next();
  await sleep(10);
  expect(pulled).toBe(1);
  await iterator.return();
});

test("a line on a live stream comes out at once", async () => {
  const stream = new PassThrough();
  const iterator = runPipeline(LOAD, stream)[Symbol.asyncIterator]();
  for (const [n, end] of ["\n", "\r", "\r\n"].entries()) {
    stream.write(`{"n":${n}}${end}`);
    expect((await iterator.next()).value.n).toBe(n);
  }
  await iterator.return();
});

test("runs of one compiled config keep their own state", async () => {
  const pipeline = compile([["csv_load"]]);
  const texts = ["a;b\n1;2\n3;4\n", "c|d\n1|2\n1|2\n"];
  const [first, second] = await Promise.all(texts.map((text) => pipeline.run(inChunks(text)).toArray()));
  expect([first, second]).toMatchObject([[{ a: "1" }, { a: "3" }], [{ c: "1" }]]);
  await pipeline.close();
  expect(() => pipeline.run("")).toThrow(/closed/);
});

test.each([
  ["text for a config without a load step", [["lowercase"]], TEXT, /json_load/],
  ["objects for a config that loads", LOAD, EVENTS, /parsed objects/],
  ["lines for gunzip", [["gunzip"]], ["a"], /needs bytes/],
])("%s is refused", async (_, config, input, message) => {
  expect((await outcome(config, input)).error).toMatchObject({
    code: "bad_input",
    message: expect.stringMatching(message),
  });
});

test("a run is used once", async () => {
  const run = runPipeline(LOAD, TEXT);
  await run.toArray();
  await expect(run.toArray()).rejects.toMatchObject({ code: "run_used" });
});

test("head after tail counts no blank lines", async () => {
  const config = [["tail", { sample_size: 2 }], ["head", { sample_size: 2 }], ["json_load"]];
  expect((await outcome(config, '{"n":0}\n\n{"n":1}\n')).events).toEqual([{ n: 0 }, { n: 1 }]);
});
