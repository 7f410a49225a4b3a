import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseConfig, TOKEN } from "../../../api/index.ts";
import { overTime } from "../../../cli/playground/engine/summary/over-time.ts";
import { summaryOf } from "../../../cli/playground/engine/summary/summary.ts";
import { timeChoicesOf } from "../../../cli/playground/engine/summary/time-choices.ts";
import { spanLabel, tickLabels } from "../../../playground/columns/time-labels.ts";
import { check } from "../../support/property.ts";
import { outcome } from "../../support/run.ts";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const START = Date.parse("2024-03-14T09:00:00Z");
const linesOf = (events) => events.map((event) => JSON.stringify(event));
const every = (step, count, start = START) => Array.from({ length: count }, (_, n) => start + n * step);
const iso = (time) => new Date(time).toISOString();

describe("a summary", () => {
  test("has each column's types, nulls and range, with long integers exact and no token", async () => {
    const { events, columns, overTime } = await summaryOf([
      `{"id":9007199254740993,"user":{"tags":["a","a"]},"n":5.0,"${TOKEN}":1}`,
      '{"id":9007199254740995,"user":null,"n":"-"}',
    ]);
    expect([events, overTime]).toEqual([2, undefined]);
    expect(columns).toMatchObject([
      { name: "id", min: "9007199254740993", max: "9007199254740995", distinct: 2, nullShare: 0 },
      { name: "user", types: [{ type: "object", count: 1 }], nullShare: 0.5 },
      { name: "user.tags" },
      { name: "user.tags[]", path: ["user", "tags", "*"], commonest: [{ value: '"a"', count: 2 }] },
      { name: "n", types: [{ type: "float" }, { type: "string" }], min: "5.0" },
    ]);
  });

  test("marks the values that are cut, and the columns that no step can name", async () => {
    const texts = ["x".repeat(199), "y".repeat(200), `${"z".repeat(198)}😀`, "so…"];
    const { commonest } = (await summaryOf(linesOf(texts.map((text) => ({ text }))))).columns[0];
    expect(commonest.filter(({ isCut }) => !isCut).map(({ value }) => JSON.parse(value))).toEqual(["so…", texts[0]]);
    const { columns } = await summaryOf(['{"*":[1],"a":{"*":{"b":1}}}']);
    expect(columns.filter(({ isUnreachable }) => isUnreachable).map(({ name }) => name)).toEqual(["a.*", "a.*.b"]);
  });

  test("counts the keys that it has no room for", async () => {
    const wide = Object.fromEntries(Array.from({ length: 1200 }, (_, n) => [`c${n}`, n]));
    expect((await summaryOf(linesOf([wide]))).columnsLeftOut).toBe(200);
  });

  test("finds the columns of times, the event's own first", async () => {
    const lines = linesOf(
      every(MINUTE, 30).map((time, n) => ({
        deleted_at: n < 3 ? iso(time) : null,
        seen: `14/Mar/2024:09:${10 + n}:00 +0000`,
        context: { sentAt: time },
        timestamp: iso(time),
        order_id: time / 1000,
        bytes: time / 1000,
        sku: "20240314",
        day: "03/04/2024",
        visits: [iso(time)],
      })),
    );
    expect((await summaryOf(lines)).timeColumns).toEqual(["timestamp", "context.sentAt", "seen", "deleted_at"]);
    expect((await summaryOf(lines, "deleted_at")).overTime).toMatchObject({ column: "deleted_at", withoutTime: 27 });
    expect((await summaryOf(lines, "gone")).overTime.column).toBe("timestamp");
  });

  test.each([1e-3, 1, 1e3, 1e6])("reads epochs of %d to the millisecond", async (scale) => {
    const { overTime } = await summaryOf(every(MINUTE, 40).map((time) => `{"ts":${BigInt(Math.round(time * scale))}}`));
    expect([overTime.period, overTime.bins[0].start, overTime.bins.length]).toEqual(["minute", START, 40]);
  });

  test("of many events can be aborted part of the way", async () => {
    const stop = new AbortController();
    setImmediate(() => stop.abort());
    const lines = linesOf(every(MINUTE, 50_000).map((ts) => ({ ts })));
    await expect(summaryOf(lines, undefined, stop.signal)).rejects.toThrow("aborted");
  });
});

describe("events over time", () => {
  test.each([
    [every(7, 100), "10 milliseconds", ["09:00:00.000", "09:00:00.100"]],
    [every(20_000, 1000), "5 minutes", ["09:00", "10:00"]],
    [every(HOUR, 60), "hour", ["12:00", "15 Mar"]],
    [every(DAY, 5, Date.UTC(2024, 1, 28)), "day", ["28 Feb", "29 Feb"]],
    [every(DAY, 400), "week", ["Apr 2024", "Jul 2024"]],
    [every(30 * DAY, 200), "3 months", ["2025", "2030"]],
    [[START + 5], "millisecond", ["09:00:00.005", "09:00:00.006"]],
  ])("fall into round periods: %#", (times, period, labels) => {
    const chart = overTime("t", times);
    expect([chart.period, tickLabels(chart.ticks).slice(0, 2)]).toEqual([period, labels]);
  });

  test.each([
    ["one in 1970", [5 * DAY], { earlier: 1, later: 0 }],
    ["many at zero", every(0, 80, 0), { earlier: 80, later: 0 }],
    ["one at each end", [START - 2 * DAY, Date.UTC(9999, 11, 31)], { earlier: 1, later: 1 }],
  ])("are not squeezed by strays: %s", (_, strays, counts) => {
    expect(overTime("t", [...strays, ...every(MINUTE, 60)])).toMatchObject({ period: "minute", ...counts });
  });

  test("keep a few that lie days apart", () => {
    expect(overTime("t", [...every(MINUTE, 5), START + 9 * DAY])).toMatchObject({ earlier: 0, later: 0 });
  });

  test("are all counted, in at most 90 bins", () => {
    const time = fc.integer({ min: Date.parse("0001-01-01"), max: Date.parse("9999-12-31") });
    check(
      fc.property(time, fc.array(fc.option(time, { nil: undefined }), { maxLength: 30 }), (first, rest) => {
        const { bins, end, ticks, earlier, later, withoutTime } = overTime("t", [first, ...rest]);
        expect(bins.reduce((sum, { count }) => sum + count, earlier + later + withoutTime)).toBe(rest.length + 1);
        expect(bins.length).toBeLessThanOrEqual(90);
        expect(ticks.filter((tick) => tick < bins[0].start || tick > end)).toEqual([]);
      }),
    );
  });

  test.each([
    [START, START + 5 * MINUTE, "14 Mar 2024, 09:00 to 09:05 UTC"],
    [START, START + DAY + 1000, "14 Mar 2024, 09:00:00 to 15 Mar 2024, 09:00:01 UTC"],
    [0, DAY, "1 Jan 1970 UTC"],
    [-DAY, 6 * DAY, "31 Dec 1969 to 6 Jan 1970 UTC"],
  ])("a span from %d to %d is %s", (start, end, label) => expect(spanLabel(start, end)).toBe(label));
});

describe("the ways to parse a time", () => {
  /** Each choice's label, with what its step makes of the values. */
  async function results(values, path = ["when"], eventOf = (when) => ({ when })) {
    const lines = linesOf(values.map(eventOf));
    const made = {};
    for (const { label, step } of timeChoicesOf(lines, path)) {
      const config = parseConfig(`[["json_load"], ${step}]`);
      made[label] = (await outcome(config, [Buffer.from(lines.join("\n"))])).events.map(({ when }) => when);
    }
    return made;
  }
  const at = (text) => `${text}:00.000000Z`;
  const year = new Date().getUTCFullYear();

  test.each([
    [["2024-03-14T10:00:00+01:00", "-", ""], { "ISO 8601": [at("2024-03-14T09:00"), null, null] }],
    [[START, 0], { "Milliseconds since 1970": [at("2024-03-14T09:00"), null] }],
    [[`${START / 1000}`], { "Seconds since 1970": [at("2024-03-14T09:00")] }],
    [["14/03/2024"], { "%d/%m/%Y": [at("2024-03-14T00:00")] }],
    [["03/04/2024"], { "Day first": [at("2024-04-03T00:00")], "Month first": [at("2024-03-04T00:00")] }],
    [[20240314], { "%Y%m%d": [at("2024-03-14T00:00")] }],
    [[2024031409], { "%Y%m%d%H": [at("2024-03-14T09:00")], "Seconds since 1970": ["2034-02-20T06:56:49.000000Z"] }],
    [["14 Mar 2024 10:00 CET"], { "%d %b %Y %H:%M %z": [at("2024-03-14T09:00")] }],
    [["Mar 14 09:00:00", "-"], { "%Y %b %d %H:%M:%S": [at(`${year}-03-14T09:00`), null] }],
  ])("%j", async (values, wanted) => expect(await results(values)).toEqual(wanted));

  test("include each meaning of a zone", async () => {
    const made = await results(["14 Mar 2024 10:00 CST"]);
    expect(Object.values(made)).toEqual(["16:00", "02:00", "15:00"].map((time) => [at(`2024-03-14T${time}`)]));
  });

  test("reach into arrays", async () => {
    const made = await results(["14.03.2024"], ["when", "*", "on"], (on) => ({ when: [{ on }] }));
    expect(made).toEqual({ "%d.%m.%Y": [[{ on: at("2024-03-14T00:00") }]] });
  });

  test("show a value that tells the orders apart, and count those that do not fit", () => {
    const lines = linesOf(["01/01/2024", "03/04/2024", "soon"].map((when) => ({ when })));
    expect(timeChoicesOf(lines, ["when"]).map(({ note }) => note)).toEqual([
      '"03/04/2024" is 3 Apr 2024. It does not fit 1 of 3 values.',
      '"03/04/2024" is 4 Mar 2024. It does not fit 1 of 3 values.',
    ]);
  });

  test.each([[["soon"]], [[7]], [[true, {}]], [[null]]])("are a format to fill in for %j", async (values) => {
    expect(Object.keys(await results(values))).toEqual(["With a format to fill in"]);
  });
});
