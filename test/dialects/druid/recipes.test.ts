// The recipes of two posts in Hellmar Becker's Druid Cookbook: on transforms, and on flags as a multi-value dimension.
import { expect, test } from "vitest";
import { fromDruid } from "../../../dialects/index.ts";
import { run, specOf, transformsOf } from "./support.ts";

test("transforms: arithmetic, names, a time from two fields, cases and words", async () => {
  const expressions = {
    tempC: "5.0 / 9.0 * (tempF - 32.0)",
    zero: "5 / 9 * (tempF - 32)",
    fullName: `concat("firstName", ' ', "lastName")`,
    tempInd: "case_searched(outside > 40, 'hot', outside > 20, 'warm', 'cold')",
    page_words: String.raw`string_to_array(page, '\\s+')`,
    page_ngram: String.raw`array_length(string_to_array(page, '\\s+'))`,
    page_words_upper: String.raw`map((x)->upper(x), string_to_array(page, '\\s+'))`,
  };
  const __time = `timestamp_parse(concat("DMG", ' ', "TMG"), 'yyyy/M/d HH:mm:ss.SSS')`;
  const spec = specOf({
    transformSpec: { transforms: transformsOf({ ...expressions, __time }) },
    dimensionsSpec: { dimensions: Object.keys(expressions).map((name) => ({ name, type: "auto" })) },
  });
  const row = {
    tempF: 212,
    firstName: "Ada",
    lastName: "Byron",
    page: "Main  page",
    DMG: "2022/2/9",
    TMG: "08:15:30.250",
  };
  const { events } = await run(
    fromDruid(spec).config,
    [41, 21, 20].map((outside) => `${JSON.stringify({ ...row, outside })}\n`).join(""),
  );
  expect(events.map(({ tempInd }) => tempInd)).toEqual(["hot", "warm", "cold"]);
  expect(events[0]).toEqual({
    __time: "2022-02-09T08:15:30.250Z",
    tempC: 100,
    zero: 0,
    fullName: "Ada Byron",
    tempInd: "hot",
    page_words: ["Main", "page"],
    page_ngram: 2,
    page_words_upper: ["MAIN", "PAGE"],
  });
});

test("flattening: boolean flags become one multi-value dimension", async () => {
  const expr = String.raw`to_entries | map(select(.key | match("^f\\d+$")) | select(.value)) | map(.key)`;
  const flags = { f1: true, f2: false, f3: true, f10: true, f1f: true, ff1: true, abc: true };
  const converted = (multiValueHandling) =>
    fromDruid(
      specOf(
        {
          timestampSpec: { column: "timestamp", format: "auto" },
          granularitySpec: { queryGranularity: "none", rollup: false, segmentGranularity: "day" },
          dimensionsSpec: {
            dimensions: [
              { name: "flags", type: "string", multiValueHandling },
              { type: "double", name: "value" },
            ],
          },
        },
        { type: "json", flattenSpec: { fields: [{ type: "jq", name: "flags", expr }] } },
      ),
    );
  const input = JSON.stringify({ timestamp: 1000, value: 2.5, ...flags });
  expect(converted("ARRAY").warnings).toEqual([]);
  expect((await run(converted("ARRAY").config, input)).events).toEqual([
    { __time: "1970-01-01T00:00:01.000Z", value: 2.5, flags: ["f1", "f3", "f10"] },
  ]);
  expect((await run(converted("SORTED_ARRAY").config, input)).events[0].flags).toEqual(["f1", "f10", "f3"]);
});
