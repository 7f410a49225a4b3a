import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { compile, defineStep, memoryStore, SourceError } from "../../../api/index.ts";
import { ndjson, numbered, withoutToken } from "../../support/run.ts";

const LOAD = [["json_load", { unique_columns: ["n"] }]];
const NOTHING = { events: [], rejects: [], duplicates: 0, filtered: 0, error: undefined };
const messagesOf = (...values) => values.map((value) => ({ value }));
const numbers = (...ns) => ns.map((n) => ({ value: `{"n":${n}}` }));
const numbersIn = ({ results }) => results.map(({ events }) => events.map(({ n }) => n));

test("each message gets its own events, rejects and counts", async () => {
  const filter = ["filter", { condition: ["not_", { condition: ["equals", { column: "n", value: 9 }] }] }];
  const onReject = vi.fn();
  const { results } = await compile([...LOAD, filter]).runMessages(
    messagesOf('{"n":1}', null, '{"n":1}\n\n{"n":\r\n{"n":2}\n', undefined, Buffer.from('{"n":9}'), ""),
    { onReject, filename: "topic" },
  );
  expect(results).toMatchObject([
    { ...NOTHING, events: [{ n: 1 }] },
    NOTHING,
    { events: [{ n: 2 }], duplicates: 1, rejects: [{ source: "topic", line: 3, code: "invalid_json", raw: '{"n":' }] },
    NOTHING,
    { ...NOTHING, filtered: 1 },
    NOTHING,
  ]);
  expect(onReject.mock.calls).toEqual([[results[2].rejects[0]]]);
});

test("keys count only at commit()", async () => {
  const pipeline = compile(LOAD, { dedupe: memoryStore() });
  await pipeline.runMessages(numbers(1, 2));
  const again = await pipeline.runMessages(numbers(1, 2, 1));
  expect(numbersIn(again)).toEqual([[1], [2], []]);
  await again.commit();
  expect(numbersIn(await pipeline.runMessages(numbers(2, 3)))).toEqual([[], [3]]);
  expect(await pipeline.run('{"n":1}').toArray()).toEqual([]);
});

test("a damaged message gives nothing, and hides no event of a later one", async () => {
  const pipeline = compile([["decompress"], ...LOAD], { dedupe: memoryStore() });
  const whole = gzipSync(ndjson(numbered(3)));
  const batch = await pipeline.runMessages(messagesOf(whole.subarray(0, -4), '{"n":1}'));
  expect(batch.results[0]).toEqual({ ...NOTHING, error: expect.any(SourceError) });
  expect(numbersIn(batch)).toEqual([[], [1]]);
  await batch.commit();
  expect(numbersIn(await pipeline.runMessages(messagesOf(whole)))).toEqual([[0, 2]]);
  expect(pipeline.stats).toMatchObject({ read: 4, emitted: 3, duplicates: 1, failedMessages: 1 });
});

test("an archive's entries all belong to its message", async () => {
  const zip = readFileSync("test/src/formats/fixtures/mixed.zip");
  const pipeline = compile([["decompress"], ["decode", { errors: "replace" }]]);
  const { results } = await pipeline.runMessages(messagesOf("a", zip, "b"));
  expect(results.map(({ events }) => events)).toEqual([["a"], await pipeline.run(zip).toArray(), ["b"]]);
});

test("thousands of messages, and one that explodes past a batch's room, keep their own events", async () => {
  const config = [["json_load"], ["explode", { column: "n" }], ["add_context", { key: "at", column: "at" }]];
  const sizes = Array.from({ length: 9000 }, (_, at) => (at === 5000 ? 6000 : 1));
  const messages = sizes.map((size, at) => ({
    value: JSON.stringify({ at, n: Array(size).fill(at), pad: size > 1 ? "x".repeat(5000) : "" }),
    context: { at },
  }));
  const { results } = await compile(config).runMessages(messages);
  expect(results.map(({ events }, index) => events.filter(({ n, at }) => n === index && at === index).length)).toEqual(
    sizes,
  );
});

test("the store and a step that takes batches are each called once for small messages", async () => {
  const batch = vi.fn();
  const dedupe = memoryStore();
  const has = vi.spyOn(dedupe, "has");
  const pipeline = compile([...LOAD, ["look"]], {
    dedupe,
    steps: [defineStep({ name: "look", build: () => ({ batch }) })],
  });
  await pipeline.runMessages(numbers(...Array(500).keys()));
  expect([has.mock.calls.length, batch.mock.calls.length]).toEqual([1, 1]);
});

test("a column is missing only if no message of the call has it", async () => {
  const onWarning = vi.fn();
  const pipeline = compile([["decompress"], ["json_load"], ["lowercase_value", { column: "s" }]], { onWarning });
  await pipeline.runMessages(messagesOf('{"n":1}', gzipSync('{"n":2}'), '{"s":"A"}'));
  expect(onWarning).not.toHaveBeenCalled();
  await pipeline.runMessages(messagesOf('{"n":1}', gzipSync('{"n":2}')));
  expect(onWarning.mock.calls).toMatchObject([[{ code: "missing_column" }]]);
});

test("parsed objects are copied, and a value of the wrong kind costs only its message", async () => {
  const value = { n: 1, s: "A" };
  const objects = await compile([["lowercase_value", { column: "s" }]]).runMessages(
    messagesOf(value, "{}", [value, 5]),
  );
  expect(objects.results).toMatchObject([
    { events: [{ s: "a" }] },
    { error: { code: "bad_input" } },
    { duplicates: 1, rejects: [{ line: 2, code: "not_an_object" }] },
  ]);
  expect(value).toEqual({ n: 1, s: "A" });
  const text = await compile(LOAD).runMessages([{ value }, { value: "{}", context: { f() {} } }, ...numbers(1)]);
  expect(text.results.map(({ error }) => error?.code)).toEqual(["bad_input", "bad_context", undefined]);
});

test("redact reaches rejects and errors", async () => {
  const { results } = await compile(LOAD, { redact: true }).runMessages(messagesOf("secret", gzipSync("")));
  expect([results[0].rejects[0].message, results[1].error.message]).toEqual([
    expect.stringMatching(/^[^"]*not_an_object, redacted/),
    expect.stringContaining("missing_step, redacted"),
  ]);
});

test("long integers follow int64", async () => {
  const { results } = await compile(LOAD).runMessages(numbers("9007199254740993"), { int64: "bigint" });
  expect(results[0].events.map(withoutToken)).toEqual([{ n: 9007199254740993n }]);
});

test("a message's scope takes the place of the option, and is the one that runs have", async () => {
  const pipeline = compile(LOAD, { dedupe: memoryStore(), dedupeScope: "a" });
  const [event] = await pipeline.run('{"n":1}', { dedupeScope: "b" }).toArray();
  const scopes = [undefined, "a", "b", "c", "c", "", 5];
  const batch = await pipeline.runMessages(scopes.map((dedupeScope) => ({ value: '{"n":1}', dedupeScope })));
  expect(batch.results.map(({ events, error }) => error?.code ?? events)).toEqual([
    [event],
    [],
    [],
    [event],
    [],
    "bad_input",
    "bad_input",
  ]);
  await batch.commit();
  const counts = ["a", "c", "d"].map(async (dedupeScope) =>
    numbersIn(await pipeline.runMessages(numbers(1), { dedupeScope })),
  );
  expect(await Promise.all(counts)).toEqual([[[]], [[]], [[1]]]);
});

describe("with a lease, an overlapping call", () => {
  const start = (config = LOAD) => compile(config, { dedupe: memoryStore({ lease: "1h" }) });

  test.each([
    ["commit", [[], [3]]],
    ["release", [[2], [3]]],
  ])("waits for %s()", async (ending, expected) => {
    const pipeline = start();
    const first = await pipeline.runMessages(numbers(1, 2));
    const second = pipeline.runMessages(numbers(2, 3));
    expect(await Promise.race([second, sleep(30, "waiting")])).toBe("waiting");
    await first[ending]();
    expect(numbersIn(await second)).toEqual(expected);
  });

  test("gives each event once, whatever the order of messages and scopes", async () => {
    const pipeline = start();
    const messages = numbers(...Array(5000).keys()).map((message, n) => ({ ...message, dedupeScope: `t${n % 3}` }));
    const counts = [messages, messages.toReversed(), messages].map(async (list) => {
      const batch = await pipeline.runMessages(list);
      await batch.commit();
      return numbersIn(batch).flat().length;
    });
    expect((await Promise.all(counts)).reduce((sum, count) => sum + count)).toBe(5000);
  });

  test("does not wait for a call that failed, or for events that a selector dropped", async () => {
    const pipeline = start([...LOAD, ["json_dump"], ["tail", { sample_size: 1 }]]);
    const onReject = () => Promise.reject(new Error("down"));
    await expect(pipeline.runMessages(messagesOf('{"n":1}', "x"), { onReject })).rejects.toThrow("down");
    await pipeline.runMessages(messagesOf('{"n":1}\n{"n":2}'));
    expect((await pipeline.runMessages(numbers(1))).results[0].events).toHaveLength(1);
  });

  test("can be aborted while it waits", async () => {
    const pipeline = start();
    await pipeline.runMessages(numbers(1));
    const waiting = pipeline.runMessages(numbers(2, 1), { signal: AbortSignal.timeout(20) });
    await expect(waiting).rejects.toMatchObject({ name: "TimeoutError" });
    expect(numbersIn(await pipeline.runMessages(numbers(2)))).toEqual([[2]]);
  });
});

describe("the call fails", () => {
  const failing = (batch, options) =>
    compile([...LOAD, ["own"]], { steps: [defineStep({ name: "own", build: () => ({ batch }) })], ...options });

  test.each([[["{}"]], [[{ n: 1 }]], [[Buffer.from("{}")]], ["{}"], [{ value: "{}" }]])(
    "for %j, which is no list of messages",
    (given) => expect(compile(LOAD).runMessages(given)).rejects.toMatchObject({ code: "bad_input" }),
  );

  test("when a step, the store or a handler does, since no message is at fault", async () => {
    const down = () => Promise.reject(new Error("down"));
    await expect(failing(down).runMessages(numbers(1))).rejects.toMatchObject({ code: "step_failed" });
    await expect(compile(LOAD).runMessages(messagesOf("x"), { onReject: down })).rejects.toThrow("down");
    const dedupe = memoryStore();
    await dedupe.close();
    await expect(compile(LOAD, { dedupe }).runMessages(numbers(1))).rejects.toMatchObject({ code: "store_failed" });
  });

  test("when it is aborted, even in a step that never returns", async () => {
    const stop = new AbortController();
    const pipeline = failing(() => new Promise(() => stop.abort("enough")), { signal: stop.signal });
    await expect(pipeline.runMessages(numbers(1))).rejects.toBe("enough");
    await expect(pipeline.runMessages([])).rejects.toBe("enough");
  });

  test("after close(), unless it began before", async () => {
    const pipeline = compile(LOAD);
    const begun = pipeline.runMessages(numbers(1));
    await pipeline.close();
    expect(numbersIn(await begun)).toEqual([[1]]);
    await expect(pipeline.runMessages([])).rejects.toMatchObject({ code: "closed" });
  });
});
