import { once } from "node:events";
import { createServer, get, request } from "node:http";
import { PassThrough, Writable } from "node:stream";
import { describe, expect, onTestFinished, test } from "vitest";
import { compile, defineStep, memoryStore, runPipeline } from "../../../api/index.ts";
import { inChunks, ndjson, numbered, outcome } from "../../support/run.ts";

const LOAD = [["json_load"]];
const TWO = ndjson(numbered(2));

async function serve(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}/`;
}

describe("HTTP", () => {
  const CUT = { events: numbered(2), rejects: [], error: { name: "SourceError", code: "source_truncated" } };

  test("an upload that the client abandons is cut short", async () => {
    let report = (_result) => {};
    const result = new Promise((resolve) => {
      report = resolve;
    });
    const upload = request(
      await serve((body) => {
        report(outcome(LOAD, body));
        setTimeout(() => upload.destroy(), 50);
      }),
      { method: "POST" },
    ).on("error", () => {});
    upload.write(`${TWO}{"n":2}`);
    expect(await result).toMatchObject(CUT);
  });

  test.each([
    ["http.get", async (url) => (await once(get(url), "response"))[0]],
    ["fetch", async (url) => (await fetch(url)).body],
  ])("a download by %s that breaks off is cut short", async (_, download) => {
    const answers = [];
    const body = await download(
      await serve((_request, response) => {
        answers.push(response);
        response.write(`${TWO}{"n":2}`);
      }),
    );
    const result = outcome(LOAD, body);
    setTimeout(() => answers[0].destroy(), 100);
    expect(await result).toMatchObject(CUT);
  });

  test("a server can still answer an upload that it stopped reading", async () => {
    const url = await serve(async (body, response) => {
      response.end((await outcome(LOAD, body, { onReject: undefined })).error.code);
    });
    const upload = request(url, { method: "POST" }).on("error", () => {});
    upload.write("nonsense\n");
    const [response] = await once(upload, "response");
    expect(`${Buffer.concat(await response.toArray())}`).toBe("not_an_object");
  });
});

describe("warnings reach onWarning", () => {
  const warns = [...LOAD, ["lowercase_value", { column: "n" }]];

  test("when a step ends the run", async () => {
    const steps = [defineStep({ name: "fail", build: () => ({ batch: () => Promise.reject(new Error("down")) }) })];
    expect(await outcome([...warns, ["fail"]], TWO, { steps })).toMatchObject({
      codes: ["wrong_type", "wrong_type"],
      error: { code: "step_failed" },
    });
  });

  test("when the run is aborted within a batch", async () => {
    const controller = new AbortController();
    const batch = () => new Promise(() => controller.abort());
    const steps = [defineStep({ name: "stall", build: () => ({ batch }) })];
    expect(await outcome([...warns, ["stall"]], TWO, { steps, signal: controller.signal })).toMatchObject({
      codes: ["wrong_type", "wrong_type"],
      error: { name: "AbortError" },
    });
  });
});

describe("commit() never covers what did not arrive", () => {
  async function retried(consume) {
    const dedupe = memoryStore();
    const run = runPipeline(LOAD, `${TWO}oops\n`, { dedupe, commit: "manual" });
    await expect(consume(run)).rejects.toThrow();
    await run.commit();
    return (await outcome(LOAD, TWO, { dedupe })).events;
  }

  test("after toArray() failed", async () => {
    expect(await retried((run) => run.toArray())).toEqual(numbered(2));
  });

  test("after a write failed", async () => {
    const full = new Writable({ write: (_chunk, _, done) => done(new Error("disk full")) });
    expect(await retried((run) => run.writeTo(full))).toEqual(numbered(2));
  });
});

describe("a store that fails to add", () => {
  const storeWith = (add) => ({ has: (keys) => new Uint8Array(keys.length / 3), add, close: async () => {} });

  test("fails toArray(), whose error keeps the events", async () => {
    const dedupe = storeWith(() => Promise.reject(new Error("timed out")));
    const error = await runPipeline(LOAD, TWO, { dedupe })
      .toArray()
      .catch((caught) => caught);
    expect(error.code).toBe("store_failed");
    expect(error.events).toMatchObject(numbered(2));
  });

  test("fails commit(), which can be tried again", async () => {
    const added = [];
    const dedupe = storeWith((keys) => {
      if (added.push(keys.length) === 1) throw new Error("timed out");
    });
    const run = runPipeline(LOAD, TWO, { dedupe, commit: "manual" });
    await run.toArray();
    await expect(run.commit()).rejects.toMatchObject({ code: "store_failed" });
    await run.commit();
    expect(added).toEqual([6, 6]);
  });

  test("by never answering does not outlast an abort", async () => {
    const controller = new AbortController();
    const dedupe = storeWith(() => new Promise(() => controller.abort()));
    expect((await outcome(LOAD, TWO, { dedupe, signal: controller.signal })).error.name).toBe("AbortError");
  });
});

test("close() lets the runs that were handed out finish, begun or not", async () => {
  const pipeline = compile([...LOAD, ["code_snippet", { code: "line['n'] += 1" }]], { python: "python3" });
  const stream = new PassThrough();
  const unbegun = pipeline.run(TWO);
  const events = [];
  stream.write('{"n":0}\n');
  for await (const { n } of pipeline.run(stream)) {
    if (events.push(n) > 1) continue;
    await pipeline.close();
    stream.end('{"n":5}\n');
  }
  expect(events).toEqual([1, 6]);
  expect((await unbegun.toArray()).map(({ n }) => n)).toEqual([1, 2]);
  expect(() => pipeline.run(TWO)).toThrow(expect.objectContaining({ code: "closed" }));
});

describe("after json_dump", () => {
  const picking = (name) => [...LOAD, ["json_dump"], [name, { sample_size: 1 }]];
  const numbers = ({ items }) => items.map((line) => JSON.parse(line).n);

  test.each([[4], [1000]])("what lies past head is neither rejected nor seen, in chunks of %i", async (size) => {
    const sources = [`${TWO}oops\n`, '{"n":1}\n'].map((text) => ({ name: "in", open: () => inChunks(text, [size]) }));
    const result = await outcome(picking("head"), sources);
    expect([numbers(result), result.rejects]).toEqual([[0, 1], []]);
  });

  test("tail gives the records before a source's damage", async () => {
    function* source() {
      yield TWO;
      throw new Error("gone");
    }
    const result = await outcome(picking("tail"), source());
    expect([numbers(result), result.error.code]).toEqual([[1], "source_unreadable"]);
  });
});

test("head 0 closes each source before the next is opened", async () => {
  const streams = [];
  function open() {
    expect(streams.every((stream) => stream.destroyed)).toBe(true);
    const stream = new PassThrough();
    stream.write(TWO);
    streams.push(stream);
    return stream;
  }
  const { error } = await outcome([["head", { sample_size: 0 }], ...LOAD], Array(2).fill({ name: "in", open }));
  expect([error, streams.length]).toEqual([undefined, 2]);
});

describe("writeTo a web stream", () => {
  test("with end: false leaves it open and unlocked", async () => {
    const calls = [];
    const output = new WritableStream({ write: () => void calls.push("write"), close: () => void calls.push("close") });
    await runPipeline(LOAD, TWO).writeTo(output, { end: false });
    await runPipeline(LOAD, TWO).writeTo(output);
    expect(calls).toEqual(["write", "write", "close"]);
  });

  test.each([
    ["refuses a write", { write: () => Promise.reject() }],
    ["fails later", { write: (_chunk, controller) => void setTimeout(() => controller.error(new Error("gone")), 10) }],
  ])("that %s ends the run on a quiet source", async (_, sink) => {
    const stream = new PassThrough();
    stream.write(TWO);
    await expect(runPipeline(LOAD, stream).writeTo(new WritableStream(sink))).rejects.toMatchObject({
      code: "output_failed",
    });
    expect(stream.destroyed).toBe(true);
  });
});

test("an abort while writeTo ends its stream lets the stream flush the events whose keys are stored", async () => {
  const stop = new AbortController();
  const held = [];
  const output = new Writable({
    write: (chunk, _, done) => done(void held.push(chunk)),
    final(done) {
      stop.abort(new Error("stop"));
      setTimeout(done, 20);
    },
  });
  const closed = once(output, "close");
  await expect(runPipeline(LOAD, TWO, { signal: stop.signal }).writeTo(output)).rejects.toThrow("stop");
  await closed;
  expect([held.length, output.writableFinished]).toEqual([1, true]);
});

test("a run uses the store that its options held when it was made", async () => {
  const options = { dedupe: memoryStore() };
  const first = runPipeline(LOAD, TWO, options);
  options.dedupe = memoryStore();
  const second = runPipeline(LOAD, TWO, options);
  expect([(await first.toArray()).length, (await second.toArray()).length]).toEqual([2, 2]);
});

test("no reject is handed over once the run has been aborted", async () => {
  const stop = new AbortController();
  const abort = defineStep({ name: "abort", build: () => () => stop.abort(new Error("stop")) });
  const { rejects, error } = await outcome([...LOAD, ["abort"]], `{\n${TWO}`, { steps: [abort], signal: stop.signal });
  expect([rejects, error.message]).toEqual([[], "stop"]);
});
