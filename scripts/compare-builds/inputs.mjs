// Random inputs in each format, with bad records among the good.
import { gzipSync } from "node:zlib";
import fc from "fast-check";

const one = fc.constantFrom;

/** Each column's values, as JSON text, so that numbers keep odd spellings. */
const VALUES = {
  n: ["0", "1", "2", "2.50", "1E3", "18446744073709551615", '"2"', "null"],
  s: ['"a"', '"ab"', '"Ab cd"', '"é🚀"', '"a\\n\\"b\\""', '""'],
  at: ['"2024-03-01T08:00:00Z"', '"2019-10-27 02:30:00"', "1709280000", '"soon"'],
  url: ['"https://a.example/p?q=1&r=%C3%A9#f"', '"q=1&q=2"', '"localhost:80/a"'],
  list: ["[]", "[1,2,2]", '["a",null,[1,2]]', "7"],
  pairs: ['[{"k":"x","v":1},{"k":"y","v":[1]}]', "[null]"],
  o: ['{"a":1,"b":{"c":2.0}}', "{}", "null"],
  json: ['"{\\"a\\":[1]}"', '"{"'],
};
const record = fc.record(Object.fromEntries(Object.entries(VALUES).map(([name, texts]) => [name, one(...texts)])), {
  requiredKeys: [],
});

const jsonOf = (event) => `{${Object.entries(event).map(([name, text]) => `"${name}":${text}`)}}`;
const cellOf = (text = "") => (text.startsWith('"') ? JSON.parse(text) : text);
const quoted = (cell) => (/[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

const WRITERS = {
  ndjson: { line: jsonOf },
  array: { line: jsonOf, start: "[", between: ",\n", end: "]" },
  csv: {
    line: (event) => `${Object.keys(VALUES).map((name) => quoted(cellOf(event[name])))}`,
    start: `${Object.keys(VALUES)}\n`,
  },
  log: { line: ({ n, at, s }) => `${cellOf(n)} ${cellOf(at)} ${cellOf(s)}` },
};

const badLine = one("", " ", '{"n":', "[1]", '1,"open', '{"n":NaN}', "\xff");
const lines = fc.array(fc.oneof({ weight: 12, arbitrary: record }, badLine), { maxLength: 25, size: "max" });
/** Large enough for several batches, or for more exploded events than a batch holds. */
const scale = fc.oneof({ weight: 40, arbitrary: one("small") }, one("many records", "long list"));

function scaled(items, size) {
  if (size === "small") return items;
  if (size === "long list") return items.toSpliced(1, 0, { n: "2", list: `[${[...Array(12_000).keys()]}]` });
  const numbered = (item, copy) => (typeof item === "string" ? item : { ...item, copy: `${copy % 150}` });
  return Array.from({ length: 200 }, (_, copy) => items.map((item) => numbered(item, copy))).flat();
}

function bytesOf(format, items, lineEnd) {
  const { line, start = "", between = lineEnd, end = lineEnd } = WRITERS[format];
  const pieces = items.map((item) => (typeof item === "string" ? Buffer.from(item, "latin1") : line(item)));
  const separated = pieces.flatMap((piece, index) => (index === 0 ? [piece] : [between, piece]));
  return Buffer.concat([start, ...separated, end].map((piece) => Buffer.from(piece)));
}

export const FORMATS = ["ndjson", "ndjson", "array", "csv", "log", "objects"];

/** Gives functions, since a run uses its input up. */
export function inputFor(format, isZipped) {
  const items = fc.tuple(lines, scale).map(([list, size]) => scaled(list, size));
  if (format === "objects")
    return items.map((list) => () => list.map((item) => (typeof item === "string" ? [] : JSON.parse(jsonOf(item)))));
  const file = fc.tuple(items, one("\n", "\n", "\r\n"), one(0, 0, 0, 0, 0, 9)).map(([list, lineEnd, cut]) => {
    const bytes = bytesOf(format, list, lineEnd);
    const whole = isZipped ? gzipSync(bytes) : bytes;
    return whole.subarray(0, whole.length - cut);
  });
  const source = (bytes, index, size) => ({ name: `in${index}`, size: bytes.length, open: () => chunks(bytes, size) });
  return fc.oneof(
    file.map((bytes) => () => bytes),
    ...(isZipped ? [] : [file.map((bytes) => () => `${bytes}`.split("\n"))]),
    fc.tuple(fc.array(file, { maxLength: 3 }), one(7, 300, 100_000)).map(
      ([files, size]) =>
        () =>
          files.map((bytes, index) => source(bytes, index, size)),
    ),
  );
}

async function* chunks(bytes, leastSize) {
  const size = Math.max(leastSize, bytes.length >> 7);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
