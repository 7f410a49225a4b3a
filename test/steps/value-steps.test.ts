import { describe, expect, test } from "vitest";
import { problemsOf, runStep } from "./run-step.ts";

const SAME = undefined;
const a = { column: "a" };
const toC = { column: "a", output_column: "c" };
const pairs = { ...a, name_field: "k", value_field: "v" };

/** For each step: parameters, input, output, and the warning if there is one. */
const TABLES = {
  add_label: [[{ ...a, label: { n: [1.5, null] } }, '{"a":1}', '{"a":{"n":[1.5,null]}}']],
  lowercase_value: [
    [a, '{"a":"ÀΣ İ"}', '{"a":"àς i̇"}'],
    [toC, '{"a":null}', SAME],
    [a, '{"a":5}', SAME, "wrong_type"],
  ],
  remove_punctuation: [[a, '{"a":"«a_b»、$^+=<>|~`"}', '{"a":"ab$^+=<>|~`"}']],
  multiply: [
    [{ ...a, multiplier: 2 }, '{"a":5}', '{"a":10.0}'],
    [{ ...a, multiplier: "b" }, '{"a":" 0.1","b":"3"}', '{"a":0.30000000000000004,"b":"3"}'],
    [{ ...a, multiplier: 1 }, '{"a":12345678901234567890}', '{"a":1.2345678901234567e+19}'],
    [{ ...a, multiplier: "b" }, '{"a":5,"b":null}', '{"a":null,"b":null}'],
    [{ ...toC, multiplier: 2 }, '{"b":1}', '{"b":1,"c":null}'],
    [{ ...toC, multiplier: 2 }, '{"a":true}', '{"a":true,"c":null}', "not_a_number"],
    [{ ...a, multiplier: "b" }, '{"a":"n/a"}', SAME, "not_a_number"],
    [{ ...a, multiplier: "c", output_column: "c" }, '{"a":1,"c":"n/a"}', SAME, "not_a_number"],
    [{ ...a, multiplier: 1e308 }, '{"a":10}', '{"a":null}', "overflow"],
  ],
  divide: [
    [{ ...a, divisor: 1e7 }, '{"a":1}', '{"a":1e-07}'],
    [{ ...a, divisor: "b" }, '{"a":0,"b":"0.0"}', '{"a":null,"b":"0.0"}', "zero_divisor"],
  ],
  join: [
    [
      { columns: ["a", "x", "b", "d", "e"], separator: "|", output_column: "a" },
      '{"a":"","b":5.0,"d":true,"e":{"z":1,"é":2,"b":null}}',
      '{"a":"|5.0|True|{\\"b\\":null,\\"z\\":1,\\"é\\":2}","b":5.0,"d":true,"e":{"z":1,"é":2,"b":null}}',
    ],
    [{ columns: ["a", "b"], output_column: "c" }, '{"a":null}', '{"a":null,"c":""}'],
  ],
  dictionary_replace: [
    [{ ...a, mapping: { 404: null } }, '{"a":404}', '{"a":null}'],
    [{ ...a, mapping: { True: 1 } }, '{"a":true}', '{"a":1}'],
    [{ ...a, mapping: { constructor: "x" } }, '{"a":"constructor"}', '{"a":"x"}'],
    [{ ...a, mapping: {} }, '{"a":"toString"}', SAME],
    [{ ...toC, mapping: {} }, '{"a":1.50}', '{"a":1.50,"c":1.50}'],
  ],
  whitelist_string_values: [
    [{ ...a, whitelist: ["x"] }, '{"a":"x"}', SAME],
    [{ ...a, whitelist: ["x"], replacement: "" }, '{"a":"X"}', '{"a":""}'],
    [{ ...a, whitelist: ["x"] }, '{"a":5}', SAME, "wrong_type"],
  ],
  convert_to_array: [
    [{ ...a, separator: ".." }, '{"a":"x.. y....z"}', '{"a":["x"," y","","z"]}'],
    [{ ...a, separator: "," }, '{"a":""}', '{"a":[""]}'],
  ],
  split_array: [
    [a, '{"a":[null,[1]]}', '{"a":[null,[1]],"a.0":null,"a.1":[1]}'],
    [{ ...a, output_columns: ["b", "c"] }, '{"a":[1]}', '{"a":[1],"b":1}'],
    [{ ...a, output_columns: "b" }, '{"a":[1,2]}', '{"a":[1,2],"b":1}'],
    [a, '{"a":"xy"}', SAME, "wrong_type"],
  ],
  shred_array: [
    [a, '{"a":[{"x":1},null,{"__proto__":2}]}', '{"a":{"x":[1,null,null],"__proto__":[null,null,2]}}'],
    [a, '{"a":[]}', '{"a":{}}'],
    [a, '{"a":[{"x":1},2]}', SAME, "wrong_type"],
  ],
  name_value_extract: [
    [pairs, '{"a":[{"k":true,"v":41.00},{"k":"__proto__"}]}', '{"a":{"True":41.00,"__proto__":null}}'],
    [pairs, '{"a":[{"k":"x","v":1},{"k":"x","v":2}]}', '{"a":{"x":2}}', "name_collision"],
    [pairs, '{"a":[{"v":1}]}', '{"a":{}}', "missing_name"],
    [pairs, '{"a":{"k":"x"}}', SAME, "wrong_type"],
  ],
  time_convert: [
    [{ ...toC, read_formats: ["%Y"] }, '{"a":"soon"}', SAME, "no_time_format"],
    [{ ...a, read_formats: ["%Y"], min_abs_time: "2020-01-01" }, '{"a":2016}', SAME, "no_time_format"],
    [
      { ...a, read_formats: ["%Y-%m-%d %H", "%Y-%d-%mT%H"], write_format: "%b" },
      '{"a":"2016-03-04T05"}',
      '{"a":"Apr"}',
    ],
    [
      { ...a, read_formats: ["epoch_seconds", "epoch_millis"], write_format: "%F" },
      '{"a":1719835200000}',
      '{"a":"2024-07-01"}',
    ],
    [
      { ...a, read_formats: ["epoch_seconds"], write_format: "epoch_nanos" },
      '{"a":1719835200.5}',
      '{"a":1719835200500000000}',
    ],
    [
      { ...a, read_formats: ["epoch_seconds"], write_timezone: "Asia/Kolkata" },
      '{"a":0}',
      '{"a":"1970-01-01T05:30:00.000000+05:30"}',
      "epoch_near_zero",
    ],
  ],
};

describe.each(Object.entries(TABLES))("%s", (name, rows) => {
  test.each(rows.map(([params, input, output = input, warning]) => [params, input, output, warning]))(
    "%j on %s",
    async (params, input, output, warning) => {
      expect(await runStep([name, params], input)).toMatchObject({
        events: [output],
        warnings: warning ? [warning] : [],
      });
    },
  );
});

describe("cast", () => {
  const cast = (type, decimal, value) => runStep(["cast", { columns: { a: type }, decimal }], `{"a":${value}}`);

  test.each([
    ["int", undefined, '" 7 "', "7"],
    ["int", undefined, '"-0"', "0"],
    ["int", undefined, "12.0", "12"],
    ["int", undefined, '"1.5e3"', "1500"],
    ["int", undefined, '"9007199254740993"', "9007199254740993"],
    ["int", undefined, '"9007199254740993.00"', "9007199254740993"],
    ["int", undefined, "1e23", "100000000000000000000000"],
    ["int", undefined, "true", "1"],
    ["int", undefined, '" "', "null"],
    ["int", ",", '"-1.234.567"', "-1234567"],
    ["float", undefined, '"5"', "5.0"],
    ["float", ",", '"1 234,50"', "1234.5"],
    ["float", ",", "1.5", "1.5"],
    ["float", ".", '"1,234.5"', "1234.5"],
    ["bool", undefined, '"FALSE"', "false"],
    ["bool", undefined, "1", "true"],
    ["string", undefined, "5.0", '"5.0"'],
    ["string", undefined, "12345678901234567890", '"12345678901234567890"'],
    ["string", undefined, '""', "null"],
  ])("to %s, with decimal %s, reads %s", async (type, decimal, value, expected) => {
    expect(await cast(type, decimal, value)).toMatchObject({ events: [`{"a":${expected}}`], warnings: [] });
  });

  test.each([
    ["int", undefined, "12.5"],
    ["int", undefined, '"1.00000000000000000001"'],
    ["int", undefined, '"1e-400"'],
    ["int", undefined, '"0x10"'],
    ["int", undefined, "[1]"],
    ["float", undefined, '"1,234"'],
    ["float", undefined, '"NaN"'],
    ["float", undefined, '"1e999"'],
    ["float", ",", '"1.5"'],
    ["float", ",", '"0.123"'],
    ["float", ",", '"1,234.5"'],
    ["bool", undefined, "2"],
  ])("to %s, with decimal %s, leaves %s", async (type, decimal, value) => {
    expect(await cast(type, decimal, value)).toMatchObject({ events: [`{"a":${value}}`], warnings: ["bad_cast"] });
  });
});

describe("time bounds", () => {
  const times = ["01T11:59:59.999999", "01T12:00:00", "02T00:00:00", "02T01:30:00", "02T01:30:00.000001"];
  const input = times.map((time, n) => JSON.stringify({ n, a: `2024-07-${time}` }));
  const step = (bounds) => ["time_convert", { ...a, read_formats: ["iso8601"], ...bounds }];

  test.each([
    [{ min_abs_time: "2024-07-01T14:00+02:00", max_abs_time: "2024-07-02T01:30:00.000Z" }, undefined],
    [{ max_time_ago: "12", max_time_hence: 1.5 }, "2024-07-02T00:00:00.000Z"],
    [{ max_time_ago: 12, max_time_hence: "1.5" }, new Date("2024-07-02")],
  ])("%j keeps the events on them", async (bounds, fileDate) => {
    const { events, stats } = await runStep(step(bounds), input, { fileDate });
    expect(events.map((event) => JSON.parse(event).n)).toEqual([1, 2, 3]);
    expect(stats.filtered).toBe(2);
  });

  test.each([
    [undefined, "no_file_date"],
    ["yesterday", "bad_file_date"],
  ])("the file date %s ends the run", async (fileDate, code) => {
    await expect(runStep(step({ max_time_ago: 1 }), input, { fileDate })).rejects.toMatchObject({ code });
  });
});

test("add_file_date writes text as given and a Date as ISO", async () => {
  const dated = async (fileDate) => (await runStep(["add_file_date", a], "{}", { fileDate })).events;
  expect(await dated("2016-05-05")).toEqual(['{"a":"2016-05-05"}']);
  expect(await dated(new Date(0))).toEqual(['{"a":"1970-01-01T00:00:00.000Z"}']);
});

test.each([
  ["add_filename", "filename option"],
  ["add_file_date", "fileDate option"],
])("%s with nothing to add ends the run, naming the option", async (name, message) => {
  await expect(runStep([name, a], "{}")).rejects.toThrow(message);
});

test("shred_array rejects an event that would grow by the square of its size", async () => {
  const wide = JSON.stringify({ a: Array.from({ length: 5000 }, (_, n) => ({ [`k${n}`]: 1 })) });
  expect(await runStep(["shred_array", a], [wide, '{"a":[]}'])).toMatchObject({
    events: ['{"a":{}}'],
    rejects: [{ code: "record_too_large" }],
  });
});

test.each([
  ["time_convert", { ...a, read_formats: ["%Q", "iso8601"], write_format: "iso" }, /"%Q".*\n.*"iso"/],
  ["time_convert", { ...a, read_formats: ["%Y"], timezone: "Europe/Berln" }, 'Did you mean "Europe/Berlin"?'],
  ["time_convert", { ...a, read_formats: ["%Y"], max_time_ago: "2d" }, "not a number of hours"],
  ["time_convert", { ...a, read_formats: ["%Y"], max_abs_time: "1/2/2020" }, "not an ISO 8601 time"],
  [
    "time_convert",
    { ...a, read_formats: ["%Y"], min_abs_time: "2021-01-01", max_abs_time: "2020-01-01" },
    "every event",
  ],
  ["convert_to_array", { ...a, separator: "" }, "separator"],
  ["dictionary_replace", { ...a, mapping: ["x"] }, /"mapping" must be .*(object|dict)/],
  ["cast", { columns: { a: "integer" } }, "int"],
  ["cast", { columns: { constructor: "integer" } }, "int"],
])("%s refuses %j", async (name, params, message) => expect(await problemsOf([name, params])).toMatch(message));
