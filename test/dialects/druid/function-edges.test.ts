import { expect, test } from "vitest";
import { computing, run } from "./support.ts";

const ROW = '{"none": null, "empty": [], "pair": [1, 2], "doc": {"a": 1}, "newYear": "2021-01-01T00:00:05Z"}';

test.each([
  ["timestamp_extract(newYear, 'ISOYEAR')", "2021"],
  ["timestamp_extract('2024-12-30', 'ISOYEAR')", "2024"],
  ["timestamp_extract(newYear, 'ISOYEAR', '-05:00')", "2020"],
  ["timestamp_format(timestamp(newYear), 'xxxx')", '"2020"'],
  ["timestamp_extract(newYear, 'MICROSECOND')", "1609459"],
  ["timestamp_extract(newYear, 'CENTURY') / 2", "10.5"],
  ["timestamp_extract(newYear, 'MILLENNIUM')", "3.0"],
  ["cartesian_fold((x, y, sum) -> sum + x * y, pair, empty, 7)", "[]"],
  ["cartesian_fold((x, sum) -> sum + x, empty, 7)", "[]"],
  ["cartesian_fold((x, y, sum) -> sum + x * y, empty, none, 7)", "null"],
  ["cartesian_map((x, y) -> x * y, pair, empty)", "[]"],
  ["fold((x, sum) -> sum + x, empty, 7)", "7"],
  ["json_merge(none, doc)", "null"],
  ["json_merge(doc, none)", "null"],
  ["json_merge(doc, 'null', doc)", "null"],
  ["json_merge(doc, none, 'not JSON')", "null"],
  ["json_merge(doc, nvl(none, '{}'))", '{"a":1}'],
  [`json_merge_aggr('ADD', doc, '{"a":2,"b":{"c":0.5}}', '{"b":{"c":2}}')`, '{"a":3,"b":{"c":2.5}}'],
  [`json_merge_aggr('multiply', '{"a":3,"l":[1],"s":"x"}', '{"a":4,"l":[2],"s":5}')`, '{"a":12,"l":[1,2],"s":5}'],
  ["json_merge_aggr('ADD', doc, none)", "null"],
  ["array(contains_string(none, 'a'), icontains_string(none, 'a'), regexp_like(none, 'a'))", "[null,null,null]"],
])("%s is %s", async (expression, json) => {
  expect((await run(computing(expression), ROW)).lines).toEqual([`{"out":${json}}`]);
});
