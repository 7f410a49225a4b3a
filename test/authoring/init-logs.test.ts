import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile, memoryStore } from "../../api/index.ts";
import { SAMPLES } from "../fixtures/logs/samples.mjs";
import { outcome } from "../support/run.ts";
import { initAndRun } from "./support.ts";

const NOON = "2024-03-14T12:00:00.000000Z";
const TRACE = "java.lang.IllegalStateException: no\n\tat shop.Cart.add(Cart.java:10)\n\tat shop.Main.main(Main.java:3)";
const ACCESS = '::1 - - [14/Mar/2024:13:00:00 +0100] "GET / HTTP/1.1" 200 5 "-" "curl/8"\n';

const sample = (name) => readFileSync(`test/fixtures/logs/${name}.log`, "utf8");
const namesOf = (steps) => steps.map(([name]) => name);
/** The line, and a copy with one more word, so that the two are no table. */
const twice = (line) => `${line}\n${line} again\n`;

describe("of the formats of log_load", () => {
  const KNOWN = Object.entries(SAMPLES).filter(([name]) => !/-(?:own|json)$/.test(name));
  const timesOf = (events) =>
    events.map((event) => event.timestamp ?? event.time_local ?? event.log_time ?? event.time ?? event.start);

  test.each(KNOWN.filter(([, { year }]) => !year))("%s gives its times and no rejects", async (name, params) => {
    const { steps, events, rejects, codes, said } = await initAndRun(sample(name));
    const zone = params.timezone && { timezone: "UTC" };
    const expected = timesOf((await outcome([["log_load", { ...params, ...zone }]], sample(name))).events);
    expect(namesOf(steps).slice(0, 2)).toEqual(["count_repeats", "log_load"]);
    expect([rejects, codes]).toEqual([[], []]);
    expect(timesOf(events)).toEqual(expected.map((time) => time?.replace(/(:\d\d)Z/, "$1.000000Z")));
    expect(timesOf(events)[0]).toMatch(/^20\d\d-\d\d-\d\dT[\d:]{8}\.\d{6}Z$/);
    expect(said).toMatch(zone ? /no zone, and is read as UTC/ : /^$/);
  });

  test.each(KNOWN.filter(([, { year }]) => year))("%s has no year, and gets the latest, with a note", async (name) => {
    const { events, rejects, codes, said } = await initAndRun(sample(name));
    expect([rejects, codes]).toEqual([[], []]);
    expect(events[0].timestamp).toMatch(/^\d{4}-03-04T09:30:01.000000Z$/);
    const daysAgo = (Date.now() - Date.parse(events[0].timestamp)) / 86_400_000;
    expect(daysAgo).toSatisfy((days) => days >= -2 && days < 366);
    expect(said).toMatch(/no year or zone, and is read as UTC.*set "year"/);
  });

  test.each(["apache-own", "nginx-own", "postgresql-own"])(
    "%s, in a layout of its own, gives its times",
    async (name) => {
      const { events, rejects } = await initAndRun(sample(name));
      const expected = (await outcome([["log_load", SAMPLES[name]]], sample(name))).events;
      expect([rejects, events.length]).toEqual([[], expected.length]);
      for (const [index, { time }] of events.entries())
        expect(JSON.stringify(Object.values(expected[index]).map(String))).toContain(time.slice(0, 19));
    },
  );

  test.each([
    ['::1 - - [14/Mar/2024:12:00:00 +0000] "-" 408 0', { time: NOON, status: 408 }],
    [`${ACCESS.trim()} "10.0.0.1"`, { time_local: NOON, http_x_forwarded_for: "10.0.0.1" }],
    [`${ACCESS.trim()} 0.25 HIT`, { time_local: NOON, extra: "0.25 HIT" }],
    ["<34>1 2024-03-14T12:00:00Z web su - ID47 - failed", { timestamp: NOON, msg: "failed" }],
  ])("one line is enough: %s", async (line, event) => {
    expect((await initAndRun(`${line}\n`)).events).toMatchObject([event]);
  });

  test("a zone with several meanings is left to the user", async () => {
    const { events, said } = await initAndRun(twice("2024-03-14 12:00:00.000 IST [7] LOG:  ready"));
    expect(events[0].log_time).toBe("2024-03-14 12:00:00.000 IST");
    expect(said).toContain('Set "timezone"');
  });

  test("a damaged line is rejected, and does not make the log another format", async () => {
    const { events, rejects } = await initAndRun(`${ACCESS.repeat(20)}::1 - - [14/Mar\n${ACCESS}`);
    expect(events.map(({ status }) => status)).toEqual(Array(21).fill(200));
    expect(rejects).toMatchObject([{ line: 21 }]);
  });

  test.each([
    ["2024/03/14 12:00:00 [error] 7#7: ", "message"],
    ["[Thu Mar 14 12:00:00.000000 2024] [php:error] [pid 7] ", "message"],
    ["2024-03-14T12:00:00Z web shop[7]: ", "msg"],
  ])("a stack trace after %s is joined", async (start, column) => {
    const { events, steps } = await initAndRun(`${start}failed\n${TRACE}\n${start}fine\n`);
    expect(namesOf(steps)).toEqual(["count_repeats", "multiline", "log_load"]);
    expect(events.map((event) => event[column])).toEqual([`failed\n${TRACE}`, "fine"]);
  });
});

describe("of an application's own log", () => {
  test.each([
    ["2024-03-14 12:00:00,000 INFO up", { level: "INFO" }],
    ["2024-03-14 12:00:00,000 - shop.cart - WARNING - up", { context: "shop.cart", level: "WARNING" }],
    ["2024-03-14 12:00:00.000 | INFO     | up", { level: "INFO" }],
    ["2024-03-14 12:00:00, Info      up", { level: "Info" }],
    ["2024-03-14 13:00:00.000 +01:00 [INF] up", { level: "INF" }],
    ["[2024-03-14 12:00:00] local.ERROR: up", { context: "local", level: "ERROR" }],
    ["INFO  [pool 2] 2024-03-14 12:00:00,000 up", { context: "pool 2", level: "INFO" }],
    ["[warn] 2024-03-14T12:00:00Z up", { prefix: "[warn]" }],
    ["1:M 14 Mar 2024 12:00:00.000 up", { prefix: "1:M" }],
    ["web-1  | 2024-03-14 12:00:00 INFO up", { service: "web-1", level: "INFO" }],
    ["240314 120000 77 INFO up", { context: "77" }],
    ["1710417600.000    up", {}],
    ["\x1b[2m2024-03-14 12:00:00\x1b[0m \x1b[1;32mINFO\x1b[0m up", { level: "INFO" }],
    ["2024-03-14 12:00 up", {}],
    ["[2024-03-14T12:00:00,000][INFO ] up", { level: "INFO" }],
    ["2024-03-14 12:00:00,000:INFO:up", { level: "INFO" }],
    ["2024-03-14 14:00:00  +0200 up", {}],
    ["2024-03-14 14:00:00 (+0200) up", {}],
    ["2024-03-14 14:00:00 (UTC+02:00) up", {}],
    ["2024-03-14 14:00:00 UTC +0200 up", {}],
    ["Thu Mar 14 14:00:00 2024 +0200 up", {}],
    ["2024-03-14 12:00:00 PM up", {}],
    ["Mar 14, 2024 1:00:00 PM CET up", {}],
    ["2024-03-14 15:00:00 +03 up", {}],
    ["2024-03-14 14:00:00 CEST up", {}],
    ["2024-03-14 13:00:00 +0100 CET up", {}],
    ["Thu Mar 14 13:00:00 CET 2024 up", {}],
  ])("%s is read whole", async (line, event) => {
    const { events, rejects, codes } = await initAndRun(twice(line));
    expect([rejects, codes]).toEqual([[], []]);
    expect(events).toMatchObject([{ ...event, time: NOON, message: "up" }, { message: "up again" }]);
  });

  test.each([
    "2024-03-14 12:00:00 IST",
    "2024-03-14 12:00:00 NPT",
    "2024-03-14 12:00:00 Europe/Berlin",
    "03/04/2024 12:00:00",
    "03-14 12:00:00.123",
    "12:00:00.123",
  ])("the time %s is kept whole, and not converted", async (time) => {
    const { events, said } = await initAndRun(twice(`${time} INFO up`));
    expect(events[0]).toEqual({ time, level: "INFO", message: "up" });
    expect(said).toContain("not converted");
  });

  test.each([
    [["GET /a", "GET /b c"]],
    [["-12 degrees", "-11 degrees", "+3 degrees now"]],
    [["MET ann", "left at once"]],
    [["[MQTT] up", "[MQTT] up again"]],
    [["test one", "test two more"]],
  ])("the start of the messages %j is no zone", async (messages) => {
    const { events } = await initAndRun(messages.map((message) => `2024-03-14 12:00:00 ${message}\n`).join(""));
    expect(events).toEqual(messages.map((message) => ({ time: NOON, message })));
  });

  test.each([
    "2024-03-14 02:00:00\u202fPM",
    "2024-03-14 02:00:00  PM",
    "2024-03-14 16:00:00  CEST",
    "2024-03-14\u00a014:00:00",
    "2024-03-14 at 14h00",
    "2024-03-14 2:00:00 p.m.",
    "2024-03-14 16:00:00 GMT+2",
    "2024-03-14 2:00:00 P.M.",
    "2024/03/14 02:00:00 下午",
    "2024-03-14 16:00:00 [CEST]",
    "2024-03-14 16:00:00 cest",
    "2024-03-14 16:00:00 UTC +2",
    "2024-03-14 09:00:00 −05:00",
    "2024-03-14 07:00:00 PT",
    "2024-03-14 07:00:00 Pacific Daylight Time",
    "Thu Mar 14 16:00:00 2024 CEST",
  ])("the time %j is converted rightly or not at all", async (time) => {
    const { events, rejects } = await initAndRun(twice(`${time} INFO up`));
    expect([rejects, events.length]).toEqual([[], 2]);
    expect(JSON.stringify(events[0])).not.toMatch(/T(?!14:00:00)[\d:]+\.\d{6}Z/);
  });

  test("the config of a summer log reads a winter one", async () => {
    const { steps } = await initAndRun(twice("2024-07-09 14:00:00 CEST up"));
    expect((await outcome(steps, "2024-03-14 13:00:00 CET up\n")).events).toEqual([{ time: NOON, message: "up" }]);
  });

  test.each([
    ["in the sample", 1],
    ["after the sample", 600],
  ])("a stack trace %s joins its record", async (_, before) => {
    const line = "2024-03-14 12:00:00 ERROR failed\n";
    const { events, rejects } = await initAndRun(`${line.repeat(before)}${TRACE}\n${line}`);
    expect([rejects, events.length]).toEqual([[], before + 1]);
    expect(events.at(-2).message).toBe(`failed\n${TRACE}`);
  });

  test.each([
    ["Ruby's trace", " ", "\nNoMethodError (no x):\napp/a.rb:3:in `index'\nlib/b.rb:4:in `call'\nlib/c.rb:5:in `call'"],
    ["Rust's panic", " ", "\nthread 'main' panicked at src/main.rs:2:5:\nboom\nnote: run with a backtrace"],
    ["a query", " ", ":\nSELECT a\nFROM t\nORDER BY a"],
    ["a trace that holds a time", " ", "\njava.text.ParseException: 2024-01-01 00:00:00 is bad\n\tat a.B.c(B.java:1)"],
    ["a trace among separated fields", "|", "\nSystem.IO.IOException: no\n   at Shop.Cart.Add()"],
  ])("%s joins its record", async (_, gap, rest) => {
    const start = `2024-03-14 12:00:00${gap}ERROR${gap}`;
    expect((await initAndRun(`${start}failed${rest}\n${start}again\n`)).events).toEqual([
      { time: NOON, level: "ERROR", message: `failed${rest}` },
      { time: NOON, level: "ERROR", message: "again" },
    ]);
  });

  test.each(['[14/Mar/2024 12:00:00] "GET /" 200', "[worker] 2024-03-14 12:00:00 INFO up"])(
    "another logger's line %s is an event, and costs the others nothing",
    async (other) => {
      const { events } = await initAndRun(`${twice("2024-03-14 12:00:00 INFO up")}${other}\n  more\n`);
      expect(events.map(({ time, message }) => [time, message])).toEqual([
        [NOON, "up"],
        [NOON, "up again"],
        [null, `${other}\n  more`],
      ]);
    },
  );

  test("a banner above the first record is kept", async () => {
    const { events } = await initAndRun(` :: Shop v3 ::\n\n${twice("2024-03-14 12:00:00 INFO up")}`);
    expect(events.map(({ time, message }) => [time, message])).toEqual([
      [null, " :: Shop v3 ::"],
      [NOON, "up"],
      [NOON, "up again"],
    ]);
  });

  test("one service's line does not join another's", async () => {
    const { events } = await initAndRun("web-1 | 2024-03-14 12:00:00 up\ndb-1  | ready\nweb-1 | gone\n");
    expect(events.map(Object.values)).toEqual([
      ["web-1", NOON, "up"],
      ["db-1", null, "ready"],
      ["web-1", null, "gone"],
    ]);
  });

  test("lines with only a level", async () => {
    const { events } = await initAndRun(`WARNING:root:slow\nERROR:root:failed\n${TRACE}\n`);
    expect(events).toEqual([
      { level: "WARNING", message: "root:slow" },
      { level: "ERROR", message: `root:failed\n${TRACE}` },
    ]);
  });
});

test.each([
  "2024-03-14 12:00:00,u1,open\n2024-03-14 12:00:01,u2,open\n",
  "2024-03-14 12:00:00 +0100,u1,open\n2024-03-14 12:00:01 +0100,u2,open\n",
  "2024-03-14 12:00:00\tINFO\topen\n2024-03-14 12:00:01\tWARN\topen\n",
  "time, level, text\n2024-03-14 12:00:00, INFO, open\n2024-03-14 12:00:01, WARN, open now\n",
  "date time user n\n2024-03-14 12:00:00 u1 1\n2024-03-14 12:00:01 u2 2\n",
  "name | at\nann | 2024-03-14 12:00:00\nbob | 2024-03-14 12:00:01\n",
  'id,note\n1,called\n2,"met\n2024-03-14 12:00 first call\n2024-03-15 12:00 one more call"\n',
  "INFO x,1,2\nWARN y,3,4\n",
])("the table %j is no log", async (text) => {
  expect(namesOf((await initAndRun(text)).steps)).toContain("csv_load");
});

test("a log with separators keeps its repeats, and milliseconds that lack their zeros are left alone", async () => {
  const log = `20240314-12:00:00:461|steps|7|up\n${"20240314-12:00:01:74|steps|7|down\n".repeat(2)}`;
  const { events } = await initAndRun(log, "app.log.1");
  expect(events.map((event) => event.column_1)).toEqual(log.match(/^[^|]+/gm));
});

test.each([ACCESS, "2024-03-14 12:00:00 WARN disk slow\n", "no layout here\n"])(
  "repeats of %j are kept, and a log that grows is not doubled",
  async (line) => {
    const { steps, trial } = await initAndRun(line.repeat(3));
    expect(trial).toMatchObject({ events: 3, duplicates: 0 });
    const pipeline = compile(steps, { dedupe: memoryStore() });
    await pipeline.run(line.repeat(3)).toArray();
    expect(await pipeline.run(line.repeat(5)).toArray()).toHaveLength(2);
  },
);
