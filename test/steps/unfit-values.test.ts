import { expect, test } from "vitest";
import { expectSameAsRows } from "../src/step/kernel/same-as-rows.ts";
import { problemsOf, runStep } from "./run-step.ts";

const cast = (type, more) => ["cast", { columns: { a: type }, ...more }];
const castItems = (more) => ["cast", { columns: [{ column: ["a", "*", "n"], type: "int" }], ...more }];
const time = (more) => [
  "time_convert",
  { column: "a", read_formats: ["epoch_seconds"], write_format: "%Y-%m-%d", ...more },
];

test.each([
  [cast("int", { null_values: ["-"] }), '{"a":"-"}', '{"a":null}'],
  [cast("int", { null_values: ["-"] }), '{"a":"\\u002d"}', '{"a":null}'],
  [cast("int", { null_values: ["-"] }), '{"a":"-4"}', '{"a":-4}'],
  [cast("int", { null_values: ["-"] }), '{"b":"-"}', '{"b":"-"}'],
  [cast("int", { null_values: [-999] }), '{"a":"-999"}', '{"a":null}'],
  [cast("int", { null_values: ["-999"] }), '{"a":-999}', '{"a":null}'],
  [cast("int", { null_values: ["18446744073709551615"] }), '{"a":18446744073709551615}', '{"a":null}'],
  [cast("int", { null_values: ["18446744073709551615"] }), '{"a":18446744073709551614}', '{"a":18446744073709551614}'],
  [cast("float", { null_values: ["-9.90"] }), '{"a":-9.90}', '{"a":null}'],
  [cast("float", { null_values: ["k.A."], decimal: "," }), '{"a":"k.A."}', '{"a":null}'],
  [cast("float", { null_values: [-999] }), '{"a":-999.0}', '{"a":null}'],
  [cast("float", { null_values: [-999] }), '{"a":"-999.000"}', '{"a":null}'],
  [cast("float", { null_values: [-999] }), '{"a":-999.01}', '{"a":-999.01}'],
  [cast("float", { null_values: ["-999"] }), '{"a":-999.0}', '{"a":-999.0}'],
  [cast("int", { null_values: [-999], decimal: "," }), '{"a":"-999,00"}', '{"a":null}'],
  [cast("int", { null_values: [-999], decimal: "," }), '{"a":"-999.000"}', '{"a":-999000}'],
  [cast("int", { on_error: null }), '{"a":"x"}', '{"a":null}'],
  [time({ on_error: null }), '{"a":"x"}', '{"a":null}'],
  [cast("bool", { null_values: ["n"] }), '{"a":"n"}', '{"a":null}'],
  [cast("bool", { null_values: ["true", "True"] }), '{"a":true}', '{"a":true}'],
  [cast("string", { null_values: ["NA"] }), '{"a":"NA"}', '{"a":null}'],
  [cast("string", { null_values: ["NA"] }), '{"a":"na"}', '{"a":"na"}'],
  [cast("int", { null_values: ["-"], on_error: "reject" }), '{"a":"-"}', '{"a":null}'],
  [cast("int", { on_error: "reject" }), '{"a":""}', '{"a":null}'],
  [cast("int", { on_error: "null" }), '{"a":"12.5"}', '{"a":null}'],
  [cast("int", { on_error: "null" }), '{"a":[1]}', '{"a":null}'],
  [castItems({ null_values: ["-"] }), '{"a":[{"n":"-"},{"n":"2"},{}]}', '{"a":[{"n":null},{"n":2},{}]}'],
  [castItems({ on_error: "null" }), '{"a":[{"n":"x"},{"n":"2"}]}', '{"a":[{"n":null},{"n":2}]}'],
  [time({ null_values: [0] }), '{"a":0}', '{"a":null}'],
  [time({ null_values: [0] }), '{"a":86400}', '{"a":"1970-01-02"}'],
  [time({ null_values: [0], min_abs_time: "2020-01-01" }), '{"a":0}', '{"a":null}'],
  [time({ null_values: [""], output_column: "b" }), '{"a":""}', '{"a":"","b":null}'],
  [time({ on_error: "null", output_column: ["b", "c"] }), '{"a":"x"}', '{"a":"x","b":{"c":null}}'],
  [
    time({ column: ["a", "*"], null_values: [0], on_error: "null" }),
    '{"a":[0,"x",86400]}',
    '{"a":[null,null,"1970-01-02"]}',
  ],
])("%j makes %s into %s, with no warning", async (step, input, output) => {
  expect(await runStep(step, input)).toMatchObject({ events: [output], warnings: [], rejects: [] });
});

test.each([
  [cast("int", { on_error: "reject" }), '{"a":"x"}', "bad_cast", /^"a" holds "x", which does not fit int$/],
  [castItems({ on_error: "reject" }), '{"a":[{"n":"1"},{"n":"x"},{"n":"y"}]}', "bad_cast", /holds "x"/],
  [time({ on_error: "reject" }), '{"a":"x"}', "no_time_format", /no time in "epoch_seconds"\. To convert/],
])("%j rejects %s", async (step, input, code, message) => {
  const { events, warnings, rejects, stats } = await runStep(step, [input, "{}"]);
  expect({ events, warnings, rejects }).toEqual({
    events: ["{}"],
    warnings: [],
    rejects: [{ code, message: expect.stringMatching(message) }],
  });
  expect(stats).toMatchObject({ read: 2, emitted: 1, rejected: 1 });
});

test("a value that is no placeholder still warns and stays", async () => {
  const result = await runStep(cast("int", { null_values: ["-"] }), '{"a":"--"}');
  expect(result).toMatchObject({ events: ['{"a":"--"}'], warnings: ["bad_cast"] });
});

test("under redact, a reject's message quotes no value", async () => {
  const { rejects } = await runStep(time({ on_error: "reject" }), '{"a":"secret"}', { redact: true });
  expect(rejects).toEqual([{ code: "no_time_format", message: expect.not.stringMatching(/secret|left as it is/) }]);
});

test("an unknown on_error is a config error", async () => {
  expect(await problemsOf(cast("int", { on_error: "skip" }))).toMatch(/"warn".*"null".*"reject"/);
});

test("a placeholder with a fraction must be quoted, and the error says so", async () => {
  expect(await problemsOf(cast("float", { null_values: [-9.9] }))).toMatch(/write this number in quotes/);
});

test.each([
  [cast("float", { null_values: ["-"], on_error: "reject" }), ['"-"', '"1.5"', "2.5", "3"]],
  [castItems({ null_values: ["-"] }), ['[{"n":"-"},{"n":"2"}]']],
  [time({ null_values: [0, "-"] }), ["0", "0.0", '"-"', "86400"]],
])("the kernel runs every record of %j", async (step, values) => {
  const text = Array.from({ length: 200 }, (_, n) => `{"n":${n},"a":${values[n % values.length]}}\n`).join("");
  expect(await expectSameAsRows([["json_load"], step], text)).toBe(1);
});

test.each([
  [cast("int"), ['"007"', '"0"', '"-07"', '"12"']],
  [cast("float"), ['"007"', '"0.5"', '"00.5"', '"12"']],
  [time({}), ["0", "86399", "86399.5", "86400"]],
  [time({ read_formats: ["%Y%m%d"] }), ['"240314"', '"2024111"', '"20240314"']],
])("the kernel leaves to the row form what %j warns of", async (step, values) => {
  const text = values.map((value) => `{"a":${value}}\n`).join("");
  const share = await expectSameAsRows([["json_load"], step], text);
  expect(share > 0 && share < 1).toBe(true);
});
