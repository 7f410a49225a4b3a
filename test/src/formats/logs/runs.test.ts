// Formats that keep state from line to line, with the engine's other features.
import { appendFileSync } from "node:fs";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { compile, runPipeline } from "../../../../api/index.ts";
import { trace } from "../../../../authoring/index.ts";
import { ingest } from "../../../../jobs/index.ts";
import { workspace } from "../../../jobs/support.ts";
import { collect, inChunks, outcome } from "../../../support/run.ts";
import { REJECT_ALL, replaying, saving } from "../../run/replay/support.ts";
import { ACCESS, config, load, SAMPLES, sample } from "./support.ts";

const STATEFUL = ["iis", "aws-vpc-flow", "cri", "docker", "postgresql"];
const cri = (...lines) => lines.map((line) => `2024-03-14T08:30:01Z ${line}\n`).join("");
const logsOf = ({ events }) => events.map(({ log }) => log);

describe.each(STATEFUL)("%s", (name) => {
  const [steps, log] = [config(SAMPLES[name]), sample(name)];

  test.each([
    ["a later step", [...steps, REJECT_ALL]],
    // Any other format would skip a line that holds only a tab, and so it would be in no reject.
    ["the wrong layout", config(name === "postgresql" ? { format: name, pattern: "%p " } : "aws_alb")],
  ])("the rejects of %s replay as the source would have read", async (_, first) => {
    const { saved } = await saving(first, log);
    expect((await replaying(steps, saved)).lines).toEqual((await saving(steps, log)).lines);
  });

  test("a job on a growing file gives the events of the whole file, once each", async () => {
    const w = workspace();
    const job = { ...w.job, config: steps, settle: "1h", onWarning() {} };
    w.write("in/log", "");
    for (const piece of log.match(new RegExp(`[^]{1,${Math.ceil(log.length / 9)}}`, "g"))) {
      appendFileSync(w.path("in/log"), piece);
      await ingest(job);
    }
    await ingest({ ...job, settle: "1ms" });
    expect(w.lines().sort()).toEqual((await collect(runPipeline(steps, log).lines())).sort());
  });

  test("a trace, a message and a stream of lines give the same events", async () => {
    const { items } = await outcome(steps, log);
    const { results } = await compile(steps).runMessages([{ value: log }], { int64: "bigint" });
    expect(results[0].events).toEqual(items);
    expect((await outcome(steps, log.split(/\r?\n/))).items).toEqual(items);
    expect((await trace(steps, log, { count: 100 })).records).toHaveLength(items.length);
  });
});

describe("a header that changes", () => {
  const section = (fields, from, count) =>
    `#Fields: ${fields}\n${Array.from({ length: count }, (_, n) => `${from + n} x\n`).join("")}`;

  test("is followed by tail, which keeps records from under several", async () => {
    const log = section("a b", 0, 3) + section("c d", 3, 1);
    const steps = [["tail", { sample_size: 2 }], ...config("w3c")];
    expect((await outcome(steps, log)).events).toEqual([
      { a: "2", b: "x" },
      { c: "3", d: "x" },
    ]);
  });

  test("does not outlast its message", async () => {
    const { results } = await compile(config("w3c")).runMessages([{ value: section("a b", 0, 1) }, { value: "1 x" }]);
    expect(results.map(({ events, rejects }) => [events.length, rejects.length])).toEqual([
      [1, 0],
      [0, 1],
    ]);
  });

  test("and is garbled leaves its records rejected, not misnamed", async () => {
    const { events, rejects } = await load(
      "w3c",
      Buffer.from(section("a b", 0, 1) + section("\xff d", 1, 1), "latin1"),
    );
    expect(events).toHaveLength(1);
    expect(rejects.map(({ code }) => code)).toEqual(["invalid_encoding", "no_match"]);
  });

  test("may be given to a replay", async () => {
    const { saved } = await saving(config("w3c"), "1 x\n");
    expect((await replaying(config("w3c"), saved, { header: "#Fields: a b" })).events).toMatchObject([{ a: "1" }]);
  });
});

describe("pieces of a container's line", () => {
  test("may be cut within a character", async () => {
    const log = Buffer.from(cri("stdout P caf\xc3", "stdout F \xa9"), "latin1");
    expect(logsOf(await load("cri", log))).toEqual(["café"]);
    const { saved } = await saving([...config("cri"), REJECT_ALL], log);
    expect(logsOf(await replaying(config("cri"), saved))).toEqual(["café"]);
  });

  test.each([1, 1000])("may hold carriage returns, in chunks of %i", async (size) => {
    const log = cri("stderr F 1%\r50%\r100%", "stdout F a\r", "stdout P b\rc", "stdout F d");
    expect(logsOf(await load("cri", inChunks(log, [size])))).toEqual(["1%\r50%\r100%", "a", "b\rcd"]);
  });

  test("that pass the limit are rejected once", async () => {
    const log = cri(...Array(50).fill("stdout P abc"), "stdout F end", "stdout F next");
    const result = await load("cri", log, { limits: { recordBytes: 100 } });
    expect(result.rejects).toMatchObject([{ code: "record_too_large", line: 1, truncated: true }]);
    expect(logsOf(result)).toEqual(["next"]);
  });

  test("are rejected where the source breaks off among them", async () => {
    const result = await outcome(
      [["gunzip"], ...config("cri")],
      gzipSync(cri("stdout F a", "stdout P b")).subarray(0, -8),
    );
    expect(logsOf(result)).toEqual(["a"]);
    expect(result).toMatchObject({ rejects: [{ code: "bad_record", line: 2 }], error: { code: "source_truncated" } });
  });
});

test("PostgreSQL's last message comes once a live stream is quiet", async () => {
  const stream = new PassThrough();
  const seen = [];
  const reading = (async () => {
    for await (const { message } of runPipeline(config({ format: "postgresql", pattern: "" }), stream))
      seen.push(message);
  })();
  stream.write("LOG:  a\n\tb\n");
  await vi.waitFor(() => expect(seen).toEqual(["a\nb"]), 5000);
  stream.end();
  await reading;
});

test("multiline gives a message its stack trace, and count_repeats keeps its copy", async () => {
  const steps = [["multiline", { start: "\\d" }], ["count_repeats"], ...config("syslog")];
  const { events } = await outcome(steps, "2024-03-14T08:30:01Z h app: failed\n\tat a\n".repeat(2));
  expect(events.map(({ msg }) => msg)).toEqual(["failed\n\tat a", "failed\n\tat a"]);
});

test("under redact, no reject or warning quotes the line", async () => {
  const log = "Mar 14 09:30:01 secret a: b\nsecret\n";
  const { rejects, warnings } = await load("syslog", log, { redact: true });
  expect([...rejects, ...warnings].map(({ code }) => code)).toEqual(["no_match", "year_unknown"]);
  expect([...rejects, ...warnings].map(({ message }) => message).join()).not.toMatch(/secret|09:30/);
});

test("an access log's token is that of regex_load, so a config can change over", async () => {
  const tokenOf = async (steps) => (await outcome(steps, ACCESS)).items[0].__ia__unique__token__;
  expect(await tokenOf(config("nginx_access"))).toBe(await tokenOf([["regex_load", { regex: "(?P<a>.*)" }]]));
});

describe("a field of 12 MB does not use up the stack", () => {
  test("in a W3C log, it is read", async () => {
    const { events, rejects } = await load("w3c", `#Fields: a b\n"${'""'.repeat(6e6)}"  x\n`);
    expect([rejects.length, events[0].a.length, events[0].b]).toEqual([0, 6e6, "x"]);
  });

  test.each([
    [{ format: "aws_vpc_flow" }, "a-"],
    [{ format: "nginx_access", pattern: "$upstream_addr $status" }, "a, "],
    [{ format: "postgresql", pattern: "%i " }, "A "],
  ])("in %j, the line is rejected for what it holds", async (params, piece) => {
    const { rejects } = await load(params, `${piece.repeat(12e6 / piece.length)}a\n`);
    expect(rejects.map(({ message }) => /stack/.test(message))).toEqual([false]);
  });
});
