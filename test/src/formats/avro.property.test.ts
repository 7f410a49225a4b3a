import { deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { chunkSizes, essence, expectExplained, mutated } from "../../support/damage.ts";
import { check } from "../../support/property.ts";
import { inChunks, outcome } from "../../support/run.ts";
import { among } from "../step/kernel/arbitraries.ts";
import { avroOf, long, SYNC, sized } from "./avro-files.ts";
import { fixture } from "./bytes.ts";

const load = (input) => outcome([["avro_load"]], input, { dedupe: false });
const key = among("a", "b", "1", "é", "__proto__");

// A shape is a type, and values of it with their bytes.
const scalar = (type, values, encode) => ({ type, values: values.map((value) => [value, [encode(value)]]) });
const double = (value) => Buffer.from(Float64Array.of(value).buffer);
const SCALARS = [
  scalar("null", fc.constant(null), () => Buffer.alloc(0)),
  scalar("boolean", fc.boolean(), (value) => Buffer.of(Number(value))),
  scalar("int", fc.integer(), long),
  scalar("long", fc.maxSafeInteger(), long),
  scalar("double", fc.double({ noNaN: true, noDefaultInfinity: true }), double),
  scalar("string", fc.string({ unit: "grapheme" }), sized),
];

/** The first block has one item. The second has the rest, and states its size. */
function inBlocks([first, ...rest]) {
  const second = rest.length > 0 ? [long(-rest.length), sized(Buffer.concat(rest.flat()))] : [];
  return [...(first ? [long(1), ...first] : []), ...second, long(0)];
}

const arrayOf = ({ type, values }) => ({
  type: { type: "array", items: type },
  values: fc
    .array(values, { maxLength: 3 })
    .map((items) => [items.map(([value]) => value), inBlocks(items.map(([, bytes]) => bytes))]),
});
const mapOf = ({ type, values }) => ({
  type: { type: "map", values: type },
  values: fc
    .uniqueArray(fc.tuple(key, values), { maxLength: 3, selector: ([name]) => name })
    .map((entries) => [
      Object.fromEntries(entries.map(([name, [value]]) => [name, value])),
      inBlocks(entries.map(([name, [, bytes]]) => [sized(name), ...bytes])),
    ]),
});
const unionOf = (shapes) => ({
  type: shapes.map(({ type }) => type),
  values: fc.oneof(...shapes.map(({ values }, at) => values.map(([value, bytes]) => [value, [long(at), ...bytes]]))),
});
const recordOf = (shapes) => ({
  type: { type: "record", name: "inner", fields: shapes.map(({ type }, at) => ({ name: `f${at}`, type })) },
  values: fc
    .tuple(...shapes.map(({ values }) => values))
    .map((fields) => [
      Object.fromEntries(fields.map(([value], at) => [`f${at}`, value])),
      fields.flatMap(([, bytes]) => bytes),
    ]),
});

const { shape } = fc.letrec((tie) => {
  const some = fc.array(tie("shape"), { minLength: 1, maxLength: 3 });
  const containers = [tie("shape").map(arrayOf), tie("shape").map(mapOf), some.map(unionOf), some.map(recordOf)];
  return { shape: fc.oneof({ maxDepth: 3 }, among(...SCALARS), ...containers) };
});

const file = fc
  .tuple(shape, among({}, { codec: "deflate", pack: deflateRawSync }))
  .chain(([{ type, values }, options]) =>
    fc.array(values, { minLength: 1, maxLength: 5 }).map((rows) => ({
      events: rows.map(([v]) => ({ v })),
      bytes: avroOf(
        type,
        rows.map(([, bytes]) => bytes),
        options,
      ),
    })),
  );

test("values of any schema come back, from joined files in any chunks", () =>
  check(
    fc.asyncProperty(file, file, chunkSizes, async (first, second, sizes) => {
      const { events, rejects, error } = await load(inChunks(Buffer.concat([first.bytes, second.bytes]), sizes));
      expect([events, rejects, error]).toEqual([[...first.events, ...second.events], [], undefined]);
    }),
    { numRuns: 80 },
  ));

test("a file that is cut within a block gives its first records, and fails", () =>
  check(
    fc.asyncProperty(file, fc.noBias(fc.nat()), async ({ bytes, events: all }, place) => {
      const start = bytes.indexOf(SYNC) + SYNC.length + 1;
      const { events, error } = await load(bytes.subarray(0, start + (place % (bytes.length - start))));
      expect([events, error?.code]).toEqual([all.slice(0, events.length), "source_truncated"]);
    }),
    { numRuns: 80 },
  ));

test("damage is explained, and the same in any chunks", () => {
  const fixtures = among("types", "deflate", "snappy", "zstandard", "bzip2").map((name) => fixture(`${name}.avro`));
  const originals = fc.oneof(
    fixtures,
    file.map(({ bytes }) => bytes),
  );
  return check(
    fc.asyncProperty(mutated(originals, fc.nat(255)), chunkSizes, async (damaged, sizes) => {
      const whole = await load(Buffer.from(damaged));
      expectExplained(whole);
      expect(essence(await load(inChunks(damaged, sizes)))).toEqual(essence(whole));
    }),
    { numRuns: 60 },
  );
});

test("any bytes under any schema are read, rejected or refused", () => {
  const number = among(0, 1, 2, 12, 16, 38, 1000, -1, 1.5, 1e30, "2", null);
  const logicalType = among(
    ..."decimal big-decimal uuid duration date time-millis time-micros".split(" "),
    ..."timestamp-millis timestamp-micros local-timestamp-nanos".split(" "),
  );
  const { type } = fc.letrec((tie) => ({
    type: fc.oneof(
      { maxDepth: 2 },
      fc.record({
        type: among("int", "long", "bytes", "fixed"),
        name: key,
        logicalType,
        size: number,
        precision: number,
        scale: number,
      }),
      among("float", "boolean", "string", "bytes", "row", "a", "constructor", 1, null, {}),
      fc.record({ type: among("enum"), name: key, symbols: among(["x", "y"], [], [1], "x") }),
      fc.record({ type: among("array", "map"), items: tie("type"), values: tie("type") }),
      fc.array(tie("type"), { maxLength: 3 }),
    ),
  }));
  const piece = fc.oneof(
    fc.nat(3).map(long),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(long),
    fc.uint8Array().map(sized),
  );
  return check(
    fc.asyncProperty(type, fc.array(piece, { maxLength: 8 }), async (schema, pieces) => {
      const result = await load(avroOf(schema, pieces));
      expectExplained(result);
      if (!result.error) expect(result.events.length + result.rejects.length).toBe(pieces.length);
    }),
    { numRuns: 300 },
  );
});
