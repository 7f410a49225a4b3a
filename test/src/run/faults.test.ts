import { createReadStream } from "node:fs";
import { PassThrough, Readable, Writable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { defineStep, memoryStore, RecordError, runPipeline, SourceError } from "../../../api/index.ts";
import { inChunks, ndjson, numbered, outcome } from "../../support/run.ts";

const LOAD = [["json_load"]];
const TWO = ndjson(numbered(2));

describe("a source that breaks", () => {
  test.each([
    ["errors", new Error("connection reset"), "source_unreadable"],
    ["is destroyed", undefined, "source_truncated"],
  ])("yields the whole records before it %s, and not the cut one", async (_, cause, code) => {
    const stream = new Readable({ read() {} });
    const result = outcome([["csv_load"]], stream, { filename: "in" });
    stream.push("a,b\n1,2\n");
    setImmediate(() => {
      stream.push("3,4\n5,6");
      stream.destroy(cause);
    });
    const { events, error } = await result;
    expect(events).toEqual([
      { a: "1", b: "2" },
      { a: "3", b: "4" },
    ]);
    expect(error).toBeInstanceOf(SourceError);
    expect(error).toMatchObject({ code });
  });

  test("does not take the lines of a cut quoted field for rows", async () => {
    function* source() {
      yield 'a,b\n1,2\n3,"x\n4,5\n';
      throw new Error("gone");
    }
    expect(await outcome([["csv_load"]], source())).toMatchObject({
      events: [{ a: "1", b: "2" }],
      error: { code: "source_unreadable" },
    });
  });

  test("names a missing file, however late the run starts", async () => {
    const run = runPipeline(LOAD, createReadStream("no/such/file"));
    await new Promise((resolve) => setTimeout(resolve, 20));
    await expect(run.toArray()).rejects.toThrow(/no\/such\/file: cannot be read: ENOENT/);
  });
});

describe("a rejected record", () => {
  const text = '{"n":0}\n\n{"n":\n{"n":2}\n';

  test("goes to onReject with its place and its text", async () => {
    const { events, rejects } = await outcome(LOAD, text, { filename: "in" });
    expect(events).toEqual([{ n: 0 }, { n: 2 }]);
    expect(rejects).toEqual([
      {
        source: "in",
        line: 3,
        step: "json_load",
        position: "1",
        code: "invalid_json",
        message: expect.any(String),
        raw: '{"n":',
      },
    ]);
  });

  test("ends a run without onReject, after the events before it", async () => {
    const { events, error } = await outcome(LOAD, text, { onReject: undefined });
    expect(events).toEqual([{ n: 0 }]);
    expect(error).toBeInstanceOf(RecordError);
    expect(error.message).toContain("onReject");
  });

  test("ends the run when onReject fails, and hides nothing from a retry", async () => {
    const dedupe = memoryStore();
    const cause = new Error("queue is down");
    expect(await outcome(LOAD, text, { dedupe, onReject: () => Promise.reject(cause) })).toMatchObject({
      events: [{ n: 0 }],
      error: cause,
    });
    expect((await outcome(LOAD, text, { dedupe })).events).toEqual([{ n: 2 }]);
  });

  test("keeps bytes that are not text", async () => {
    const bad = Buffer.from('{"a":"caf\xe9"}', "latin1");
    expect((await outcome(LOAD, bad)).rejects).toMatchObject([{ code: "invalid_encoding", raw: bad }]);
  });

  test("is never yielded half transformed", async () => {
    const steps = [
      defineStep({
        name: "half",
        build: () => (row) => {
          row.set("touched", true);
          if (row.get("n") === 0) throw new Error("no zero");
        },
      }),
    ];
    const config = [...LOAD, ["if_then_otherwise", { condition: ["contains", { column: "n" }], then: [["half"]] }]];
    expect(await outcome(config, TWO, { steps })).toMatchObject({
      events: [{ n: 1, touched: true }],
      rejects: [{ step: "half", position: "2.then.1", code: "step_failed", message: "no zero", raw: '{"n":0}' }],
    });
  });

  test.each([['[{"n":1}]'], ['{"n":1}{"n":2}'], ["{"], ['  "n": 1,'], ['{"n":1},']])(
    "such as %s points to unpack_json_array",
    async (line) => {
      expect((await outcome(LOAD, line)).rejects[0].message).toContain("unpack_json_array");
    },
  );
});

describe.each([
  ["plain", LOAD, TWO],
  ["gzipped", [["gunzip"], ...LOAD], gzipSync(TWO)],
])("leaving a quiet %s stream", (_, config, content) => {
  function quiet() {
    const stream = new PassThrough();
    stream.write(content);
    return stream;
  }

  test("by throwing closes it", async () => {
    const stream = quiet();
    const consume = async () => {
      for await (const _event of runPipeline(config, stream)) throw new Error("mine");
    };
    await expect(consume()).rejects.toThrow("mine");
    expect(stream.destroyed).toBe(true);
  });

  test("by a signal ends the wait with its reason", async () => {
    const stream = quiet();
    const { events, error } = await outcome(config, stream, { signal: AbortSignal.timeout(500) });
    expect(events).toHaveLength(2);
    expect(error.name).toBe("TimeoutError");
    expect(stream.destroyed).toBe(true);
  });

  test("while waiting for it ends the wait", async () => {
    const stream = quiet();
    const iterator = runPipeline(config, stream).lines()[Symbol.asyncIterator]();
    await iterator.next();
    await iterator.next();
    const waiting = iterator.next();
    await iterator.return();
    expect(await waiting).toEqual({ done: true, value: undefined });
    expect(stream.destroyed).toBe(true);
  });

  test("because the output closed ends writeTo", async () => {
    const stream = quiet();
    const output = new Writable({
      write: (_chunk, _encoding, done) => done(void setImmediate(() => output.destroy())),
    });
    await expect(runPipeline(config, stream).writeTo(output)).rejects.toMatchObject({ code: "output_failed" });
    expect(stream.destroyed).toBe(true);
  });
});

test("breaking cancels a web stream and returns a generator", async () => {
  const cancel = vi.fn();
  const web = new ReadableStream({ start: (controller) => controller.enqueue(TWO), cancel });
  const generator = inChunks(TWO, [8]);
  for (const input of [web, generator]) for await (const _event of runPipeline(LOAD, input)) break;
  expect(cancel).toHaveBeenCalled();
  expect((await generator.next()).done).toBe(true);
});

test("an abort stops the events of a batch that is under way", async () => {
  const controller = new AbortController();
  const dedupe = memoryStore();
  const consume = async () => {
    for await (const _event of runPipeline(LOAD, TWO, { signal: controller.signal, dedupe })) controller.abort();
  };
  await expect(consume()).rejects.toMatchObject({ name: "AbortError" });
  expect((await outcome(LOAD, TWO, { dedupe })).events).toEqual([{ n: 1 }]);
});

test("an abort ends a write that never finishes", async () => {
  const run = runPipeline(LOAD, TWO, { signal: AbortSignal.timeout(50) });
  await expect(run.writeTo(new Writable({ write() {} }))).rejects.toMatchObject({ name: "TimeoutError" });
});

describe("warnings", () => {
  const config = [...LOAD, ["lowercase_value", { column: "n" }]];

  test("are all counted, and the first few handed over", async () => {
    const { warnings, stats } = await outcome(config, ndjson(numbered(20)));
    expect(warnings.map(({ line }) => line)).toEqual([1, 2, 3, 4, 5]);
    expect(stats).toMatchObject({ warnings: 20, steps: [{ warnings: 0 }, { step: "lowercase_value", warnings: 20 }] });
  });

  test("go once to process.emitWarning when nobody listens", async () => {
    const emit = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    await runPipeline(config, TWO).toArray();
    expect(emit).toHaveBeenCalledTimes(1);
    emit.mockRestore();
  });

  test.each([
    ["usr", 'Did you mean "user"?'],
    ["geo.city", 'write ["geo", "city"]'],
    ["other", '"user", "geo"'],
  ])("name a column that no event had: %s", async (column, hint) => {
    const { warnings } = await outcome([...LOAD, ["hash", { column }]], '{"user":1,"geo":{"city":"x"}}\n{"user":2}');
    expect(warnings).toMatchObject([{ code: "missing_column", message: expect.stringContaining(hint) }]);
  });

  test("spare a column that only some events have", async () => {
    const branch = [
      "if_then_otherwise",
      { condition: ["equals", { column: "n", value: 1 }], then: [["hash", { column: "rare" }]] },
    ];
    expect((await outcome([...LOAD, branch], '{"n":1}\n{"n":2,"rare":1}')).warnings).toEqual([]);
  });
});
