import { mkdirSync, readFileSync, rmSync, symlinkSync, truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { BatchFolder } from "../../jobs/batch/folder.ts";
import { ingest } from "../../jobs/index.ts";
import { InputList } from "../../jobs/input-list.ts";
import { LmdbLedger } from "../../jobs/lmdb/ledger.ts";
import { pathToFile, portablePath } from "../../jobs/names.ts";
import { statusOfState } from "../../jobs/status.ts";
import { filesUnder } from "../src/output/support.ts";
import { events, range, seeded, workspace } from "./support.ts";

const nameOf = (n) => `${1000 + n}.json`;

/** Inputs that overlap, with rejects, empty ones and new columns, and one whose copy is too large to hold. */
function mixedInputs() {
  const random = seeded(7);
  const line = (n) => `{"n":${n},"dt":"d${n % 2}","c${n >> 4}":${n}}\n`;
  const texts = range(0, 24).map((n) => {
    const from = Math.floor(random() * 3 * n);
    return `${range(from, from + (n % 5))
      .map(line)
      .join("")}${n % 7 === 3 ? "bad\n" : ""}`;
  });
  texts[11] += `{"dt":"d0","long":"${"x".repeat(1_100_000)}"}\n`;
  return texts.map((text) => gzipSync(text));
}

test.each([
  ["NDJSON", {}],
  ["gzip", { gzip: true }],
  ["no dedupe", { dedupe: false }],
  ["a window", { dedupeWindow: "1h" }],
  ["partitioned Parquet", { format: "parquet", partitionBy: "dt" }],
  ["CSV, with a folder for rejects", { format: "csv", rejects: "bad" }],
])("inputs in batches give what they give alone: %s", async (_, options) => {
  const contents = mixedInputs();
  async function run(isSmall) {
    const w = workspace();
    // A source that does not say how large it is goes alone.
    const input = contents.map((bytes, n) => {
      return { name: nameOf(n), version: "1", size: isSmall ? bytes.length : undefined, open: () => bytes };
    });
    const [reported, warnings] = [[], []];
    const result = await ingest({
      ...w.job,
      ...options,
      config: [["gunzip"], ["json_load"]],
      rejects: options.rejects && w.path(options.rejects),
      input,
      onInput: ({ updated, ...status }) => reported.push(status),
      onWarning: ({ source, code }) => warnings.push(`${source} ${code}`),
    });
    const paths = filesUnder(w.root).filter((path) => !path.startsWith("state"));
    const files = paths.map((path) => [path, readFileSync(w.path(path), "base64")]);
    return { result, reported, warnings: warnings.sort(), files };
  }
  const alone = await run(false);
  expect(alone.result).toMatchObject({ done: 24, failed: [] });
  expect(await run(true)).toEqual(alone);
});

test.each([1, 2])("600 small files share a few transactions, at a concurrency of %i", async (concurrency) => {
  const w = workspace();
  for (const n of range(0, 600)) w.write(`in/${nameOf(n)}`, events(n, n + 2));
  const claims = vi.spyOn(LmdbLedger.prototype, "claimAll");
  onTestFinished(() => claims.mockRestore());
  let progress = {};
  const result = await ingest({ ...w.job, concurrency, onWarning() {}, onProgress: (latest) => (progress = latest) });
  expect(result).toMatchObject({ done: 600, stats: { emitted: 601, duplicates: 599 } });
  expect([w.numbers(), w.list("out/_tmp")]).toEqual([range(0, 601), []]);
  expect(progress).toMatchObject({ files: 600, bytes: progress.totalBytes });
  expect(claims.mock.calls.length).toBeLessThan(60);
  expect(await ingest(w.job)).toMatchObject({ done: 0, skipped: 600 });
});

test("an input that is slow to read keeps no earlier one from being published", async () => {
  const w = workspace();
  let onInput = () => {};
  const first = new Promise((resolve) => (onInput = resolve));
  const input = [
    { name: "a", version: "1", size: 8, open: () => events(0, 1) },
    { name: "b", version: "1", size: 8, open: () => first.then(() => events(1, 2)) },
  ];
  expect(await ingest({ ...w.job, input, onInput })).toMatchObject({ done: 2 });
});

describe("a hook that stops the job", () => {
  const source = (name, open) => ({ name, version: "1", size: 8, open });
  const [a, b, c] = ["a", "b", "c"].map((name, n) => source(name, () => events(n, n + 1)));

  test.each(["throws", "aborts"])("and %s at a failure finds the inputs before it published", async (how) => {
    const w = workspace();
    const controller = new AbortController();
    const input = [a, b, source("bad", () => Promise.reject(new Error("no such thing"))), c];
    function onInput({ error }) {
      if (error && how === "throws") throw new Error("stop");
      if (error) controller.abort(new Error("stop"));
    }
    await expect(ingest({ ...w.job, input, onInput, signal: controller.signal })).rejects.toThrow("stop");
    expect(w.numbers()).toEqual([0, 1]);
  });

  test("is still told of every input that is done", async () => {
    const w = workspace();
    const told = [];
    function onInput({ name }) {
      told.push(name);
      throw new Error(`stop at ${name}`);
    }
    await expect(ingest({ ...w.job, input: [a, b, c], onInput })).rejects.toThrow("stop at a");
    const done = (await statusOfState(w.job.state)).filter(({ state }) => state === "done");
    expect([told, w.list("out/_tmp")]).toEqual([done.map(({ name }) => name).sort(), []]);
  });
});

test("an abort while a batch is published leaves its pack, from which the next run finishes it", async () => {
  const w = workspace();
  for (const n of range(0, 3)) w.write(`in/${nameOf(n)}`, events(n, n + 2));
  const controller = new AbortController();
  const { claimAll } = LmdbLedger.prototype;
  const claims = vi.spyOn(LmdbLedger.prototype, "claimAll").mockImplementationOnce(function (...args) {
    controller.abort();
    return claimAll.apply(this, args);
  });
  onTestFinished(() => claims.mockRestore());
  await expect(ingest({ ...w.job, signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
  expect([w.numbers(), w.list("out/_tmp")]).toEqual([[], [expect.stringMatching(/\.pack$/)]]);
  w.write(`in/${nameOf(0)}`, events(10, 11));
  expect((await ingest(w.job)).failed).toEqual([]);
  expect([w.numbers(), w.list("out/_tmp")]).toEqual([[0, 1, 2, 3, 10], []]);
});

test("a redo deletes the partitions of a batch that was stopped just after they appeared", async () => {
  const w = workspace();
  w.write("in/a.json", '{"dt":"old"}\n');
  const controller = new AbortController();
  const { publish } = BatchFolder.prototype;
  const publishing = vi.spyOn(BatchFolder.prototype, "publish").mockImplementationOnce(async function () {
    await publish.call(this);
    controller.abort();
    throw controller.signal.reason;
  });
  onTestFinished(() => publishing.mockRestore());
  const job = { ...w.job, partitionBy: "dt" };
  const folders = () => filesUnder(w.job.output).flatMap((path) => /^dt=\w+/.exec(path) ?? []);
  await expect(ingest({ ...job, signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
  expect(folders()).toEqual(["dt=old"]);
  w.write("in/a.json", '{"dt":"newer"}\n');
  await ingest({ ...job, redo: true });
  expect(folders()).toEqual(["dt=newer"]);
});

describe("an input that cannot be published", () => {
  /** A folder is in the way of the second of three outputs. */
  async function blocked() {
    const w = workspace();
    for (const n of range(0, 3)) w.write(`in/${nameOf(n)}`, `${events(2 * n, 2 * n + 3)}bad\n`);
    await ingest(w.job);
    const folder = w.path(`out/${w.outputs()[1]}`);
    for (const place of [w.job.state, w.job.output]) rmSync(place, { recursive: true });
    mkdirSync(folder, { recursive: true });
    expect(await ingest(w.job)).toMatchObject({ done: 2, failed: [{ state: "staged" }] });
    expect(await ingest(w.job)).toMatchObject({ done: 0, skipped: 2, failed: [{ state: "staged" }] });
    rmSync(folder, { recursive: true });
    const [pack, ...others] = w.list("out/_tmp");
    expect([pack, others]).toEqual([expect.stringMatching(/\.pack$/), []]);
    return { ...w, pack: w.path(`out/_tmp/${pack}`) };
  }

  test.each([
    ["from the pack, when it has gone", (w) => rmSync(w.path(`in/${nameOf(1)}`)), {}],
    ["from its source, when the pack has gone", (w) => rmSync(w.pack), {}],
    ["from its source, when the pack is cut short", (w) => truncateSync(w.pack, 10), {}],
    ["by a redo", () => {}, { redo: true }],
  ])("holds up no other of its batch, and is finished %s", async (_, change, options) => {
    const w = await blocked();
    change(w);
    expect((await ingest({ ...w.job, ...options })).failed).toEqual([]);
    expect([w.numbers(), w.lines("out/_rejects").length, w.list("out/_tmp")]).toEqual([range(0, 7), 3, []]);
  });
});

test("a file is one input, whether it is listed through a linked folder, a link or its own path", async () => {
  const w = workspace();
  w.write("real/a.json", events(0, 2));
  symlinkSync(w.path("real"), w.path("in"));
  symlinkSync(w.path("real/a.json"), w.path("real/b.json"));
  const input = [w.job.input, w.path("real/a.json")];
  expect(await ingest({ ...w.job, input, dedupe: false })).toMatchObject({ done: 1 });
  expect(await statusOfState(w.job.state)).toHaveLength(1);
});

test("the quick path to a file is the same as the plain one", () => {
  const files = ["/x", "/a/x", "/a/b/x", "/a/b/y", "/a/b/c/x", "/a/bc/x", "/d/$&/x"];
  for (const from of ["/", "/a", "/a/b", "/e/f"]) {
    expect(files.map((file) => pathToFile(from, file))).toEqual(files.map((file) => portablePath(from, file)));
  }
});

test("a list gives back the inputs that it was given", () => {
  const inputs = range(0, 300).map((n) => {
    const name = `${'é"😀\ud800\n'.repeat(n % 9)}${n}`;
    const input = n % 50 === 0 ? { name, open() {} } : { location: `/${name}`, options: { n } };
    const context = n % 70 === 0 ? { big: 2n ** 60n } : undefined;
    return { id: (999 - n).toString(16).repeat(7), name, version: "1", size: n, input, context };
  });
  const list = new InputList();
  for (const listed of inputs) list.push(listed);
  expect([...list]).toEqual(inputs);
  expect([...list.select([3, 9, 4]).byId()]).toEqual([inputs[9], inputs[4], inputs[3]]);
});
