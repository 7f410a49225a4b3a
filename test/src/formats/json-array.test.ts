import { describe, expect, test } from "vitest";
import { unpack } from "./bytes.ts";

describe.each([[1], [1_000_000]])("in chunks of %i", (size) => {
  test.each([
    ["", {}, []],
    [" [ ] ", {}, []],
    ['[{"a": 1}, 2,"]\\"" ,[3],null]', {}, ['{"a": 1}', "2", '"]\\""', "[3]", "null"]],
    ['{"m":"}{"}{"m":"\\\\"}\n12', {}, ['{"m":"}{"}', '{"m":"\\\\"}', "12"]],
    ["[1]\ufeff[2]", {}, ["1", "2"]],
    ['{\r\n "a":\r1\n}', {}, ['{  "a": 1 }']],
    ['{ "Records" :\n[{"a":1}], "next": null}{"records":[2]}', {}, ['{"a":1}', "2"]],
    [
      '{"n":1,"Records":[1]}{"Records":{}}{"RECORDS":[]}',
      {},
      ['{"n":1,"Records":[1]}', '{"Records":{}}', '{"RECORDS":[]}'],
    ],
    ["[{}, oops, {]]", {}, ["{}", "oops", "{]"]],
    ['{"x":{"e":[0]},"\\u0065":[1,{"e":[2]}],"y":3}', { path: ["e"] }, ["1", '{"e":[2]}']],
    ['{"a":{"b":[1]}}{"a":{"b":[]}}{"a":{"b":[2]}}', { path: ["a", "b"] }, ["1", "2"]],
    ['{"Records":[{}]}', { startdepth: 0 }, ['{"Records":[{}]}']],
    ['{"n":2,"a":{"x":1},"b":{}}', { startdepth: 1 }, ['{"x":1}', "{}"]],
    ['[[{"x":1}],[{"y":{}}]]', { startdepth: 2 }, ['{"x":1}', '{"y":{}}']],
  ])("%j with %j", (text, params, texts) => {
    expect(unpack(text, params, [size])).toMatchObject({ texts, error: undefined, warnings: [] });
  });

  test.each([
    ["[1\n2]", {}, ["1"], /source_corrupt.*line 2: expected a comma or "]" but found "2"/],
    ["[1,,2]", {}, ["1"], /expected a value but found ","/],
    ["[1,]", {}, ["1"], /expected a value/],
    ["[1]]", {}, ["1"], /expected a value/],
    ["[1}", {}, ["1"], /expected a comma/],
    ["[1,2", {}, ["1"], /source_truncated/],
    ['{}\n{"a":', {}, ["{}"], /source_truncated.*line 2/],
    ['{"Records":[1]', {}, ["1"], /source_truncated/],
    ['{"event":[1]}', { path: ["events"] }, [], /path_not_found.*Did you mean "event"/],
    ['{"e":null}', { path: ["e"] }, [], /path_not_found.*another kind/],
    ["[1]", { path: ["e"] }, [], /path_not_found.*top-level array/],
  ])("%j with %j fails", (text, params, texts, error) => {
    expect(unpack(text, params, [size])).toMatchObject({ texts, error: expect.stringMatching(error) });
  });

  test.each([
    ['{"Records":[1],"More":[2]}', {}, "values_skipped"],
    ['{"e":[1]}{"f":[2]}', { path: ["e"] }, "values_skipped"],
    ["[{},1]", { startdepth: 1 }, "values_skipped"],
    ['[{"a":1}]', { startdepth: 2 }, "nothing_unpacked"],
  ])("%j with %j warns", (text, params, code) => {
    expect(unpack(text, params, [size])).toMatchObject({ warnings: [code], error: undefined });
  });

  test("an element is numbered by the line on which it starts", () => {
    expect(unpack('{\n"Records":[\r\n{\r},1,\n\n2]}', {}, [size]).lines).toEqual([3, 4, 6]);
  });

  test("an element past the limit is cut and faulted, and the next is read", () => {
    expect(unpack('["123456","1234567",1]', { recordBytes: 8 }, [size])).toMatchObject({
      texts: ['"123456"', '"1234567', "1"],
      faults: [undefined, "record_too_large", undefined],
    });
  });

  test("a line break inside a string is not turned into a space", () => {
    const result = unpack('["a\nb",1]', {}, [size]);
    expect(result).toMatchObject({ texts: ['"a\nb"', "1"], faults: ["invalid_json", undefined], lines: [1, 2] });
  });

  test("nesting 100,000 deep", () => {
    const deep = "[".repeat(100_000) + "]".repeat(100_000);
    expect(unpack(`[${deep},1]`, {}, [size]).texts).toEqual([deep, "1"]);
  });
});
