import { PassThrough, Writable } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { compile, memoryStore, runPipeline } from "../../../api/index.ts";
import { ndjson, numbered } from "../../support/run.ts";

const LOAD = [["json_load"]];
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const TEN = ndjson(numbered(10));
const FAILED = { code: "output_failed" };
const retry = async (dedupe, input = TEN) => (await runPipeline(LOAD, input, { dedupe }).toArray()).map(({ n }) => n);
const nodeSink = (write, options) =>
  new Writable({ objectMode: true, write: (event, _, done) => write(event, done), ...options });

/** Each makes a sink that saves events until `save` throws. */
const SINKS = {
  "a Node stream": (save) =>
    nodeSink(
      (event, done) =>
        void turn()
          .then(() => save(event))
          .then(() => done(), done),
    ),
  "a Node stream that calls back at once": (save) =>
    nodeSink((event, done) => {
      try {
        save(event);
      } catch (error) {
        return done(error);
      }
      done();
    }),
  "a web stream": (save) => new WritableStream({ write: (event) => turn().then(() => void save(event)) }),
};

describe.each(Object.keys(SINKS))("into %s", (kind) => {
  test.each([0, 2, 9, 7000])("a sink that fails at event %i and a retry give every event once", async (at) => {
    const count = at < 10 ? 10 : 9000;
    const input = ndjson(numbered(count));
    const dedupe = memoryStore();
    const saved = [];
    const sink = SINKS[kind](({ n }) => {
      if (n === at) throw new Error("down");
      saved.push(n);
    });
    await expect(runPipeline(LOAD, input, { dedupe }).pipeTo(sink)).rejects.toMatchObject({
      ...FAILED,
      cause: { message: "down" },
    });
    expect([saved, await retry(dedupe, input)]).toEqual([range(0, at), range(at, count)]);
  });

  test("with end: false it takes a second run", async () => {
    const dedupe = memoryStore();
    const saved = [];
    const sink = SINKS[kind](({ n }) => saved.push(n));
    await runPipeline(LOAD, TEN, { dedupe }).pipeTo(sink, { end: false });
    await runPipeline(LOAD, ndjson(numbered(12)), { dedupe }).pipeTo(sink);
    expect(saved).toEqual(range(0, 12));
    await expect(runPipeline(LOAD, TEN).pipeTo(sink)).rejects.toMatchObject(FAILED);
  });
});

test("it writes no more than the sink has room for, and fills a writev", async () => {
  const sizes = [];
  const sink = new Writable({
    objectMode: true,
    highWaterMark: 4,
    writev(chunks, done) {
      sizes.push([chunks.length, this.writableLength]);
      setImmediate(done);
    },
  });
  await runPipeline(LOAD, TEN).pipeTo(sink);
  expect([sizes.join(" "), sink.writableFinished]).toEqual(["4,4 4,4 2,2", true]);
});

test.each([
  ["is destroyed", (sink) => sink.destroy(), FAILED],
  ["throws", () => JSON.parse("{"), FAILED],
  ["stalls until the run is aborted", (_, stop) => setImmediate(() => stop.abort()), { name: "AbortError" }],
])("a sink that %s keeps only its finished writes", async (_, act, error) => {
  const dedupe = memoryStore();
  const stop = new AbortController();
  const sink = nodeSink(({ n }, done) => (n < 3 ? done() : act(sink, stop)));
  await expect(runPipeline(LOAD, TEN, { dedupe, signal: stop.signal }).pipeTo(sink)).rejects.toMatchObject(error);
  expect([await retry(dedupe), sink.destroyed]).toEqual([range(3, 10), true]);
});

test("a sink that fails stops a run that waits for its input", async () => {
  const input = new PassThrough();
  const sink = nodeSink((_, done) => {
    done();
    setTimeout(() => sink.destroy(new Error("down")), 5);
  });
  input.write('{"n":0}\n');
  await expect(runPipeline(LOAD, input).pipeTo(sink)).rejects.toMatchObject(FAILED);
  expect(input.destroyed).toBe(true);
});

test.each([
  ["auto", []],
  ["manual", range(0, 10)],
])("a failed final fails the run; with commit %s the retry gives %j", async (commit, again) => {
  const dedupe = memoryStore();
  const sink = nodeSink((_, done) => done(), { final: (done) => done(new Error("down")) });
  await expect(runPipeline(LOAD, TEN, { dedupe, commit }).pipeTo(sink)).rejects.toMatchObject(FAILED);
  expect(await retry(dedupe)).toEqual(again);
});

test("commit() covers only finished writes, during the run and after it has failed", async () => {
  const dedupe = memoryStore();
  const run = runPipeline(LOAD, TEN, { dedupe, commit: "manual" });
  const peek = async () => (await runPipeline(LOAD, TEN, { dedupe, commit: "manual" }).toArray()).length;
  const left = [];
  const sink = SINKS["a Node stream"](async ({ n }) => {
    if (n === 2) left.push(await run.commit().then(peek));
    if (n === 5) throw new Error("down");
  });
  await expect(run.pipeTo(sink)).rejects.toMatchObject(FAILED);
  expect([left, await peek(), await run.commit().then(peek)]).toEqual([[8], 8, 5]);
});

test.each(["auto", "manual"])(
  "with a lease, a scope and commit %s, an overlapping retry gets what the sink failed on",
  async (commit) => {
    const options = { dedupe: memoryStore({ lease: "1h" }), dedupeScope: "a" };
    const saved = [];
    const save = SINKS["a Node stream"];
    let retrying: Promise<void> | undefined;
    const run = runPipeline(LOAD, TEN, { ...options, commit });
    const sink = save(({ n }) => {
      retrying ??= runPipeline(LOAD, TEN, options).pipeTo(save(({ n }) => saved.push(n)));
      if (n === 4) throw new Error("down");
      saved.push(n);
    });
    await expect(run.pipeTo(sink)).rejects.toMatchObject(FAILED);
    if (commit === "manual") await run.commit();
    await retrying;
    expect([saved, await retry(options.dedupe)]).toEqual([range(0, 10), range(0, 10)]);
  },
);

test("after a bad record the sink is ended, since what it took counts as delivered", async () => {
  const dedupe = memoryStore();
  const sink = nodeSink((_, done) => done());
  await expect(runPipeline(LOAD, '{"n":0}\nx\n', { dedupe }).pipeTo(sink)).rejects.toMatchObject({
    name: "RecordError",
  });
  expect([sink.writableFinished, await retry(dedupe)]).toEqual([true, range(1, 10)]);
});

test.each([[undefined], [{}], [new PassThrough()]])("what is no stream of objects is refused: %#", (sink) =>
  expect(runPipeline(LOAD, TEN).pipeTo(sink)).rejects.toMatchObject({ code: "bad_option" }),
);

test("a sink that saves slowly and refuses at once gets nothing after the refusal, so a retry doubles nothing", async () => {
  const pipeline = compile([["json_load"]], { dedupe: memoryStore() });
  const body = '{"n":1}\n{"n":2}\n{"n":3}\n{"n":4}\n';
  const saved = [];
  const sink = (refused) =>
    new Writable({
      objectMode: true,
      write({ n }, _encoding, done) {
        if (n === refused) return done(new Error("refused"));
        saved.push(n);
        setImmediate(done);
      },
    });
  await expect(pipeline.run(body).pipeTo(sink(2))).rejects.toMatchObject({ code: "output_failed" });
  await pipeline.run(body).pipeTo(sink());
  expect(saved).toEqual([1, 2, 3, 4]);
});

test("writes that finish before an earlier one that fails do not count in its place", async () => {
  const dedupe = memoryStore();
  const sink = nodeSink();
  sink.write = ({ n }, done) => {
    void (n === 3 ? turn().then(() => done(new Error("full"))) : Promise.resolve().then(done));
    return true;
  };
  await expect(runPipeline(LOAD, TEN, { dedupe }).pipeTo(sink)).rejects.toMatchObject(FAILED);
  expect(await retry(dedupe)).toEqual(range(3, 10));
});
