// Threads load a file of the built package, so these tests use that.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { MessagePort } from "node:worker_threads";
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { has } from "../../support/needs.ts";
import { collect, ndjson } from "../../support/run.ts";

const { compile, defineStep, memoryStore, runPipeline } = await import("../../../dist/index.js");
const folder = mkdtempSync(join(tmpdir(), "eventmill-"));
afterAll(() => rmSync(folder, { recursive: true }));

let workers = [];
const posts = vi.spyOn(MessagePort.prototype, "postMessage");
const noteWorker = (worker) => workers.push(worker);
const sent = () => posts.mock.calls.filter(([message]) => message?.kind === "batch").length;
const alive = () => workers.filter(({ threadId }) => threadId !== -1).length;

beforeEach(() => {
  workers = [];
  process.on("worker", noteWorker);
  posts.mockClear();
});

afterEach(() => {
  process.off("worker", noteWorker);
});

const MB = 1 << 20;
const PAD = "x".repeat(200);
const COUNT = 20_000;
const events = (make, count = COUNT) => ndjson(Array.from({ length: count }, (_, n) => ({ ...make(n), pad: PAD })));

/** Past its first megabyte, it comes slowly until a thread has been sent some of it. */
async function* awaitingThread(text) {
  const bytes = Buffer.from(text);
  const before = sent();
  for (let at = 0; at < bytes.length; ) {
    const isSlow = at > 1.1 * MB && sent() === before;
    const size = isSlow ? 4096 : 1 << 16;
    if (isSlow) await sleep(40);
    yield bytes.subarray(at, at + size);
    at += size;
  }
}

const CONSUMERS = {
  objects: async (run, items) => {
    for await (const item of run) items.push(JSON.stringify(item));
  },
  bytes: (run, items) =>
    run.writeTo(
      new Writable({
        write(chunk, _, done) {
          items.push(chunk);
          done();
        },
      }),
    ),
};

async function resultOf(pipeline, input, consumer, options) {
  const [items, rejects, warnings] = [[], [], []];
  const onWarning = (warning) => warnings.push(JSON.stringify(warning));
  const run = pipeline.run(input, { onReject: (reject) => rejects.push(reject), onWarning, ...options });
  const error = await CONSUMERS[consumer](run, items).catch(({ name, code, message }) => ({ name, code, message }));
  const output = consumer === "bytes" ? Buffer.concat(items).toString().split("\n") : items;
  const { bytesRead, ...stats } = run.stats;
  return { output, rejects, warnings: warnings.sort(), error, stats };
}

async function expectSame(config, text, options = {}, compiling = {}) {
  const pipeline = compile(config, compiling);
  let expected = {};
  for (const [consumer, threads] of [
    ["objects", 2],
    ["bytes", 3],
  ]) {
    const before = sent();
    expected = await resultOf(pipeline, text, consumer, options);
    const { output, ...found } = await resultOf(pipeline, awaitingThread(text), consumer, { ...options, threads });
    expect(sent()).toBeGreaterThan(before);
    expect({ ...found, output: output.find((line, at) => line !== expected.output[at]), lines: output.length }).toEqual(
      {
        ...expected,
        output: undefined,
        lines: expected.output.length,
      },
    );
    expect(alive()).toBe(0);
  }
  await pipeline.close();
  return expected;
}

describe("threads change no result", () => {
  test.each([true, false])("of keyed hashes and rejected items, with repeat_raw: %s", async (repeat_raw) => {
    const config = [
      ["json_load"],
      ["explode", { column: "batch", repeat_raw }],
      ["hoist", { column: "batch" }],
      ["validate", { schema: { required: ["id"] } }],
      ["hmac", { column: "id", secret: "ids" }],
    ];
    const text = events((n) => ({ batch: n % 50 ? [{ id: `u${n}` }] : [{}, { id: n }, {}] }), 10_000);
    const { rejects } = await expectSame(config, text, {}, { secrets: { ids: Buffer.from("not-a-real-key") } });
    expect(rejects.slice(-2).map(({ item, raw }) => [item, raw !== ""])).toEqual([
      [[0], true],
      [[2], repeat_raw],
    ]);
  });

  test("of joined and repeated records", async () => {
    const config = [
      ["multiline", { start: "\\S" }],
      ["count_repeats"],
      ["regex_load", { regex: "(?s)(?P<n>[1-9]\\d*) (?P<message>.*)" }],
    ];
    const text = Array.from({ length: COUNT }, (_, n) => `${n % 100} failed\n at ${PAD}\n`).join("");
    const { rejects, stats } = await expectSame(config, text);
    expect(stats).toMatchObject({ emitted: 0.99 * COUNT, duplicates: 0 });
    expect(rejects.at(-1).repeat).toBe(COUNT / 100 - 1);
  });

  test("of comments and a footer", async () => {
    const rows = Array.from({ length: COUNT }, (_, n) => (n % 100 ? `${n},${PAD}\n` : '# a "note\n'));
    const { stats } = await expectSame(
      [["csv_load", { comment: "#", skip_footer: 1 }]],
      `n,pad\n${rows.join("")}Total,\n`,
    );
    expect(stats).toMatchObject({ emitted: 0.99 * COUNT, filtered: COUNT / 100 + 1, warnings: 1 });
  });

  test("of run-wide steps", async () => {
    const aggregates = [
      { function: "sum", column: "n" },
      { function: "last", column: "id" },
    ];
    const config = [
      ["json_load"],
      ["lowercase_value", { column: "k" }],
      ["filter", { condition: ["not_equals", { column: "k", value: "k1" }] }],
      ["aggregate", { group_by: ["k"], aggregates }],
      ["sort", { by: ["sum_n"] }],
    ];
    const text = events((n) => ({ id: n % 17_000, k: `K${n % 100}`, n: n % 999 ? (n % 17_000) / 8 : "many" }));
    const { stats } = await expectSame(config, text);
    expect(stats).toMatchObject({ emitted: 99, filtered: 200, warnings: 21 });
  });

  test("of duplicates, filters, rejects and warnings", async () => {
    const text = events((n) => ({
      id: n % 17_000,
      n: n % 1000 === 999 ? "many" : `${n}`,
      at: 1.7e12 + n,
      url: "http://a/?b=1",
    }))
      .replaceAll('{"id":777,', '{"id"777,')
      .replaceAll('{"id":12345,', '\n\0{"id":12345,');
    const { stats } = await expectSame(
      [
        ["json_load", { unique_columns: ["id"] }],
        ["cast", { columns: { n: "int", absent: "int" } }],
        ["filter", { condition: ["not_", { condition: ["ends", { column: "n", suffix: "3" }] }] }],
        ["time_convert", { column: "at", read_formats: ["epoch_millis"] }],
        ["url_parse", { column: "url" }],
        ["hash", { column: "pad" }],
      ],
      text,
    );
    expect(stats).toMatchObject({ read: COUNT, duplicates: 2699, filtered: 2000, rejected: 2, warnings: 22 });
  });

  test("of paths, in the kernel and as rows", async () => {
    const text = events((n) => ({ a: { n, to: [{ email: `U${n}` }], long: n + 0.5 } }));
    const { output, warnings } = await expectSame(
      [
        ["json_load", { unique_columns: [["a", "n"]] }],
        ["lowercase_value", { column: ["a", "to", "*", "email"] }],
        ["rename", { column: ["a", "to", 0], new_name: ["b", "first"] }],
        ["hash", { column: ["a", "lnog"] }],
      ],
      text,
    );
    expect(JSON.parse(output[COUNT - 1])).toMatchObject({ a: { to: [] }, b: { first: { email: `u${COUNT - 1}` } } });
    expect(warnings.map((each) => JSON.parse(each).message)).toEqual([expect.stringContaining('["a", "long"]?')]);
  });

  test("of a context", async () => {
    const context = { text: "é", whole: 1e21, long: 2n ** 62n, nested: JSON.parse('{"__proto__":[0.5]}') };
    const steps = [...Object.keys(context), "absent"].map((key) => ["add_context", { key, column: key }]);
    const { output } = await expectSame(
      [["json_load"], ...steps],
      events((n) => ({ n })),
      { context },
    );
    expect(output.at(-2)).toContain('"text":"é","whole":1e+21,"long":4611686018427387904,"nested":{"__proto__":[0.5]}');
  });

  test("of CSV with quoted line ends, stray quotes, a repeated header and bytes that are not UTF-8", async () => {
    const rows = Array.from(
      { length: COUNT },
      (_, n) => `${n};${n % 7 ? "a" : '"b\r\n""c"";"'};${PAD}${n % 999 ? "" : ";more"}\n`,
    );
    rows.splice(12_000, 0, "n;note;pad\n", '1;"x"y;z\n');
    const text = Buffer.concat([Buffer.from(`n;note;pad\n${rows.join("")}`), Buffer.from("1;\xff;2\n", "latin1")]);
    const { stats } = await expectSame([["csv_load"], ["multiply", { column: "n", multiplier: 0.1 }]], text);
    expect(stats).toMatchObject({ emitted: COUNT + 1, rejected: 1 });
  });

  test("of lines, and of events that are dumped and rewritten", async () => {
    const config = [
      ["regex_load", { regex: '\\{"n":(?P<n>\\d*[^5]),.*' }],
      ["json_dump"],
      ["regex_replace_line", { regex: '"n"', repl_string: "N" }],
    ];
    const { stats } = await expectSame(
      config,
      events((n) => ({ n })),
    );
    expect(stats.rejected).toBe(COUNT / 10);
  });

  test("of explode, when a batch gives many results", async () => {
    const text = events((n) => ({
      n,
      items: n % 4000 === 3999 ? Array.from({ length: 30_000 }, (_, item) => item) : [1.5, { n }].slice(n % 3),
    }));
    const config = [["json_load"], ["add_label", { column: "l", label: "é" }], ["explode", { column: "items" }]];
    expect((await expectSame(config, text)).stats.added).toBeGreaterThan(150_000);
  });

  test.runIf(has("python3"))("of Python", async () => {
    const config = [
      ["json_load"],
      ["code_snippet", { code: "line['x'] = [2.0, 2 ** 70, {'y': 1 / (line['n'] % 5000)}]" }],
      ["filter", { condition: ["bool_eval", { code: "line['n'] % 3 > 0 and line['pad'] != 'open'" }] }],
    ];
    const { stats } = await expectSame(
      config,
      events((n) => ({ n })),
      {},
      { python: "python3" },
    );
    expect(stats.rejected).toBe(4);
  });

  test("of values that are nested as deep as may be", async () => {
    const deep = `${"[".repeat(1990)}1.0${"]".repeat(1990)}`;
    const text = events((n) => ({ n, json: n % 500 ? "1" : deep }));
    await expectSame([["json_load"], ["json_load_column", { column: "json" }]], text, { limits: { depth: 2000 } });
  });

  test("of a warning that a source gets once", async () => {
    const text = events((n) => ({ n, ...(n > 9000 && { Email: 1 }), ...(n > 14_000 && { Phone: 1 }) }));
    const { warnings } = await expectSame([["json_load"], ["omit", { columns: ["email", "phone"] }]], text);
    expect(warnings.map((warning) => JSON.parse(warning).line).sort()).toEqual([14_002, 9002]);
  });

  test("of a reject that ends the run, whatever was read beyond it", async () => {
    const text = events((n) => ({ n }))
      .replace('{"n":15000,', "{,")
      .replace('{"n":17000,', '\0{"n":17000,');
    const { stats, error } = await expectSame([["json_load"]], text, { onReject: undefined });
    expect([stats.emitted, stats.warnings, error.name]).toEqual([15_000, 0, "RecordError"]);
  });

  test("of a step that ends the run", async () => {
    const then = [["add_filename", { column: "file" }]];
    const config = [
      ["json_load"],
      ["if_then_otherwise", { condition: ["equals", { column: "n", value: 15_000 }], then }],
    ];
    const pipeline = compile(config);
    const { error } = await resultOf(pipeline, awaitingThread(events((n) => ({ n }))), "bytes", { threads: 2 });
    expect([error.name, error.code, alive()]).toEqual(["EventmillError", "no_filename", 0]);
  });

  test("of several sources, each with its own name and header", async () => {
    const csv = (header) =>
      `${header}\n${Array.from({ length: COUNT }, (_, n) => `${n},${header[0]}${PAD}\n`).join("")}`;
    const sources = (open) => ["a,b", "c,d"].map((name) => ({ name, open: () => open(csv(name)) }));
    const pipeline = compile([["csv_load"], ["add_filename", { column: "file" }]]);
    const lines = await collect(pipeline.run(sources(awaitingThread), { threads: 2 }).lines());
    expect([workers.length, sent() > 1]).toEqual([1, true]);
    expect(lines.join() === (await collect(pipeline.run(sources(String)).lines())).join()).toBe(true);
  });

  test("with a granted database, user agents and redaction", async () => {
    const config = [
      ["json_load"],
      ["geoip", { column: "ip", database: "places", output_column: "geo" }],
      ["ip_mask", { column: "ip" }],
      ["user_agent_parse", { column: "ua" }],
      ["redact", { regex: "7+" }],
    ];
    const text = events((n) => ({
      ip: `203.0.113.${n % 300}`,
      ua: `curl/${n % 99}`,
      note: [`u${n}@example.com ${n}`],
    }));
    await expectSame(config, text, {}, { allowCode: false, files: { places: "examples/geoip/places.mmdb" } });
  });

  test("when the config, or a table that it read, changes after compile", async () => {
    const file = join(folder, "table.csv");
    writeFileSync(file, "k,v\n1,old\n");
    const label = { column: "label", label: "old" };
    const labelling = compile([["json_load"], ["add_label", label]]);
    const joining = compile([["json_load"], ["lookup", { column: "k", file, key: "k" }]]);
    const text = events((n) => ({ n, k: 1 }));
    await joining.run(awaitingThread(text), { threads: 2 }).toArray();
    expect(sent()).toBeGreaterThan(0);
    label.label = "new";
    writeFileSync(file, "k,v\n1,newer\n");
    async function* untilUnable() {
      yield text;
      await sleep(1000);
      yield text;
    }
    for (const run of [
      labelling.run(awaitingThread(text), { threads: 2 }),
      joining.run(untilUnable(), { threads: 2, dedupe: false }),
    ])
      expect((await collect(run.lines())).every((line) => line.includes('"old"'))).toBe(true);
  });
});

describe("a last record that comes alone, when a thread is idle", () => {
  async function endingIn(last, steps, options = {}) {
    async function* input() {
      yield* awaitingThread(events((n) => ({ n })));
      await vi.waitFor(() => expect(results.length).toBe(COUNT), 60_000);
      yield `${JSON.stringify(last)}\n`;
    }
    const [results, codes] = [[], []];
    const note = ({ code }) => codes.push(code);
    const hooks = { onWarning: note, onReject: note };
    for await (const item of runPipeline([["json_load"], ...steps], input(), { threads: 2, ...hooks, ...options }))
      results.push(item);
    return { last: results[COUNT], codes };
  }

  test("shows that a column is not missing", async () => {
    const { last, codes } = await endingIn({ rare: "A" }, [["lowercase_value", { column: "rare" }]]);
    expect([last.rare, codes]).toEqual(["a", []]);
  });

  test("keeps what line steps did to its dump", async () => {
    const steps = [["json_dump"], ["regex_replace_line", { regex: "secret", repl_string: "gone" }]];
    expect((await endingIn({ n: "secret" }, steps)).last).toContain('"gone"');
  });

  test("is rejected if it is too large", async () => {
    const result = await endingIn({ n: PAD + PAD }, [], { limits: { recordBytes: 300 } });
    expect(result).toEqual({ last: undefined, codes: ["record_too_large"] });
  });
});

describe("no thread starts", () => {
  const steps = [defineStep({ name: "own", build: () => () => {} })];
  test.each([
    ["unless asked", [], {}],
    ["for a step of the user's own", [["own"]], { threads: 2, steps }],
    [
      "for JavaScript, which sees this thread's globals",
      [["code_snippet", { code: "line.a = 1", language: "javascript" }]],
      { threads: 2 },
    ],
    [
      "for Druid's JavaScript",
      [
        [
          "filter",
          {
            condition: [
              "druid_filter",
              { filter: { type: "javascript", dimension: "n", function: "function(x) { return true }" } },
            ],
          },
        ],
      ],
      { threads: 2 },
    ],
    ["for a selector after the dump", [["json_dump"], ["tail", { sample_size: COUNT }]], { threads: 2 }],
  ])("%s", async (_, list, options) => {
    const items = await runPipeline(
      [["json_load"], ...list],
      events((n) => ({ n })),
      options,
    ).toArray();
    expect([items.length, workers.length]).toEqual([COUNT, 0]);
  });

  test.runIf(has("python3")).each(["import os", "import json; json.count = 1", "import random; random.seed(1)"])(
    "for Python that may keep state: %s",
    async (code) => {
      const input = events((n) => ({ n }));
      await runPipeline([["json_load"], ["code_snippet", { code }]], input, {
        threads: 2,
        python: "python3",
      }).toArray();
      expect(workers).toEqual([]);
    },
  );

  test("for many sources of one batch each", async () => {
    const sources = Array.from({ length: 1000 }, (_, file) => ({
      name: `${file}`,
      open: () => events((n) => ({ file, n }), 10),
    }));
    const items = await runPipeline([["json_load"]], sources, { threads: 8 }).toArray();
    expect([items.length, workers.length]).toEqual([10_000, 0]);
  });

  test("for a small input", async () => {
    await runPipeline(
      [["json_load"]],
      events((n) => ({ n }), 10),
      { threads: 8 },
    ).toArray();
    expect(workers).toEqual([]);
  });

  test.each([0, 1.5, "2", Infinity])("for %s threads, which is refused", (threads) => {
    expect(() => runPipeline([["json_load"]], "", { threads })).toThrow("threads must be a whole number of at least 1");
  });
});

describe("a run with threads", () => {
  const text = events((n) => ({ n }), 3 * COUNT);
  const start = (options, input = awaitingThread(text)) =>
    runPipeline([["json_load"]], input, { threads: 2, ...options });

  test("fails when one dies, and a retry with the same store gives the rest", async () => {
    const dedupe = memoryStore();
    const seen = [];
    const reading = (async () => {
      for await (const batch of start({ dedupe }).batches()) {
        seen.push(...batch.map(({ n }) => n));
        if (sent() > 0) await workers[0].terminate();
      }
    })();
    await expect(reading).rejects.toMatchObject({
      code: "thread_died",
      message: expect.stringContaining("--threads 1"),
    });
    for await (const { n } of start({ dedupe }, text)) seen.push(n);
    expect(seen.length === 3 * COUNT && seen.every((n, at) => n === at)).toBe(true);
  });

  test("ends them while nobody reads it, and can still be finished", async () => {
    let count = 0;
    let hasPaused = false;
    for await (const batch of start().batches()) {
      count += batch.length;
      if (sent() === 0 || hasPaused) continue;
      hasPaused = true;
      await vi.waitFor(() => expect(alive()).toBe(0), 60_000);
    }
    expect([hasPaused, count, alive()]).toEqual([true, 3 * COUNT, 0]);
  });

  test("ends them at a break", async () => {
    for await (const _ of start().batches()) if (sent() > 0) break;
    expect([workers.length, alive()]).toEqual([1, 0]);
  });

  test("ends them at an abort, while the source is quiet", async () => {
    const controller = new AbortController();
    async function* goingQuiet() {
      yield* awaitingThread(text);
      setTimeout(() => controller.abort(new Error("enough")), 50);
      await new Promise(() => {});
    }
    await expect(start({ signal: controller.signal }, goingQuiet()).toArray()).rejects.toThrow("enough");
    expect([workers.length, alive()]).toEqual([1, 0]);
  });

  test("gives all that has come before a source goes quiet", async () => {
    async function* goingQuiet() {
      yield* awaitingThread(text);
      await new Promise(() => {});
    }
    let count = 0;
    for await (const _ of start({}, goingQuiet())) if (++count === 3 * COUNT) break;
    expect([sent() > 0, alive()]).toEqual([true, 0]);
  });

  test("reads only a little ahead of a slow consumer", async () => {
    const run = start();
    for await (const _ of run.batches()) {
      if (sent() < 5) continue;
      await sleep(300);
      expect(run.stats.bytesRead - (text.length / (3 * COUNT)) * run.stats.read).toBeLessThan(3 * MB);
      break;
    }
    expect(run.stats.bytesRead).toBeLessThan(text.length);
  });
});

test("a thread follows a log's header when that changes", async () => {
  const lines = Array.from({ length: COUNT }, (_, n) => (n % 700 ? `${n} ${PAD}` : `#Fields: n${n % 3} pad`));
  await expectSame([["log_load", { format: "w3c" }]], `${lines.join("\n")}\nshort\n`);
});
