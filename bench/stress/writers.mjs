// Writing Parquet and CSV.
import { fileCase, ladder } from "./checks.mjs";
import { lines, range } from "./inputs.mjs";

const MB = 1_000_000;
const records = (count, lineOf) => [...lines(count, lineOf)].join("");
const members = (count) =>
  range(count)
    .map((n) => `"k${n}":${n}`)
    .join();

/** Sizes, the input of a size, and the code of the error that it gives, if any. */
const INPUTS = {
  rows: [ladder(MB), (size) => records(size, (n) => `{"n":${n},"user":"customer ${n}","tags":["a"],"geo":{"x":1.5}}`)],
  "columns, 100 rows": [ladder(9000), (size) => records(100, (n) => `{"n":${n},${members(size)}}`)],
  "rows over 5,000 sparse columns": [ladder(50_000), (size) => records(size, (n) => `{"k${n % 5000}":${n}}`)],
  "a new column in every row": [[200_000], (size) => records(size, (n) => `{"k${n}":1}`), "too_many_columns"],
  "a new key in every object": [ladder(500_000), (size) => records(size, (n) => `{"o":{"k${n}":1}}`)],
  "a long text, 5 rows": [ladder(5 * MB), (size) => records(5, (n) => JSON.stringify({ n, s: '"x'.repeat(size) }))],
  "a long list": [ladder(7 * MB), (size) => `{"a":[${"1,".repeat(size)}1]}`],
  "a list of empty objects": [ladder(5 * MB), (size) => `{"a":[${"{},".repeat(size)}{"b":1}]}`],
  "an object with many keys": [ladder(700_000), (size) => `{"o":{${members(size)}}}`],
  "long names": [ladder(1000), (size) => records(size, (n) => `{"${"k".repeat(20_000)}${n}":1}`)],
  "a number of many digits": [ladder(8 * MB), (size) => `{"a":${"7".repeat(size)},"b":0.${"7".repeat(size)}}`],
  "nesting 250 deep": [
    ladder(10_000),
    (size) => records(size, (n) => `${'{"a":['.repeat(125)}${n}${"]}".repeat(125)}`),
  ],
};

function casesOf(format) {
  return Object.entries(INPUTS).map(([name, [sizes, content, error]]) => {
    const config = [["json_load"]];
    const expected = () => (error ? { error } : {});
    return [`write ${format}: ${name}`, fileCase({ config, sizes, content, expected, writing: { format } })];
  });
}

export const writers = Object.fromEntries(["parquet", "csv"].flatMap(casesOf));
