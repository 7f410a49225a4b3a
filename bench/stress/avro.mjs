import { deflateRawSync } from "node:zlib";
import { fileCase, ladder } from "./checks.mjs";
import { bytesOf, copiesOf, range } from "./inputs.mjs";

const MB = 1_000_000;
const SYNC = "0123456789abcdef";

function long(value) {
  const bytes = [];
  let rest = 2 * value;
  for (; rest > 127; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
  return Buffer.of(...bytes, rest);
}

const sized = (content) => bytesOf(long(content.length), content);
const record = (name, fields) => ({ type: "record", name, fields });
const arrayOf = (items) => ({ type: "array", items });
const block = (count, content) => bytesOf(long(count), sized(content), SYNC);

/** The records have the one field `v`. */
function header(type, codec = "null") {
  const schema = JSON.stringify(record("row", [{ name: "v", type }]));
  return bytesOf("Obj\x01", long(2), ["avro.schema", schema, "avro.codec", codec].map(sized), long(0), SYNC);
}

const read = (sizes, content, expected) => fileCase({ config: [["avro_load"]], sizes, content, expected });
const fails = (content, error) => read([1], content, () => ({ error }));
const repeats = (size) => ({ emitted: 1, duplicates: size - 1 });

/** An array of `count` equal items, between two small records. */
function items(type, item, count, code) {
  const content = () => bytesOf(long(0), long(count), copiesOf(item, count), long(0), long(1), item, long(0));
  return read(
    [count],
    () => bytesOf(header(arrayOf(type)), block(3, content())),
    () => (code ? { emitted: 2, rejects: [code] } : { emitted: 3 }),
  );
}

const TOO_LARGE = "record_too_large";
const NOTHING = Buffer.alloc(0);
const doubled = (inner, n) =>
  record(`r${n}`, [
    { name: "a", type: inner },
    { name: "b", type: inner.name },
  ]);

export const avro = {
  "Avro: records in one deflated block": read(
    ladder(2 * MB),
    (size) => bytesOf(header("string", "deflate"), block(size, deflateRawSync(copiesOf(sized("x".repeat(100)), size)))),
    repeats,
  ),
  "Avro: tiny blocks": read(
    ladder(100_000),
    (size) => bytesOf(header("long"), copiesOf(block(1, long(7)), size)),
    repeats,
  ),
  "Avro: joined files": read(
    ladder(30_000),
    (size) => copiesOf(bytesOf(header("long"), block(1, long(7))), size),
    repeats,
  ),
  "Avro: a long text, 10 records": read(
    ladder(15 * MB),
    (size) => bytesOf(header("string"), block(10, copiesOf(sized("x".repeat(size)), 10))),
    () => repeats(10),
  ),
  "Avro: fields, 10 records": read(
    ladder(100_000),
    (size) =>
      bytesOf(
        header(
          record(
            "wide",
            range(size).map((n) => ({ name: `f${n}`, type: "int" })),
          ),
        ),
        block(10, Buffer.alloc(10 * size)),
      ),
    () => repeats(10),
  ),
  "Avro: types in a long namespace": read(
    ladder(90_000),
    (size) => {
      const types = range(size).map((n) => ({ type: "fixed", name: `f${n}`, size: 0 }));
      return bytesOf(header(record(`${"n".repeat(1000)}.inner`, [{ name: "a", type: types }])), block(1, long(0)));
    },
    () => ({ emitted: 1 }),
  ),
  "Avro: a schema of 5 million objects": fails(() => header(Array(5 * MB).fill({})), "source_unsupported"),
  "Avro: a schema that doubles 60 times": fails(
    () => bytesOf(header(range(60).reduce(doubled, record("r", []))), block(1, "")),
    "source_unsupported",
  ),
  "Avro: a record that holds itself": fails(() => bytesOf(header("row"), block(1, "")), "source_unsupported"),
  "Avro: a list a million deep": fails(
    () => bytesOf(header(["null", "row"]), block(1, bytesOf(copiesOf(long(1), MB), long(0)))),
    "source_unsupported",
  ),
  "Avro: a block that claims 2^50 records": fails(() => bytesOf(header("null"), block(2 ** 50, "")), "source_corrupt"),
  "Avro: a text that claims 2^50 bytes": fails(
    () => bytesOf(header("string"), block(1, long(2 ** 50))),
    "source_corrupt",
  ),
  "Avro: an array that claims 2^50 nulls": fails(
    () => bytesOf(header(arrayOf("null")), block(1, long(2 ** 50))),
    "source_unsupported",
  ),
  "Avro: an array of nulls": items("null", NOTHING, 10 * MB),
  "Avro: an array of too many nulls": items("null", NOTHING, 30 * MB, TOO_LARGE),
  "Avro: an array of empty records": items(record("empty", []), NOTHING, 5 * MB, TOO_LARGE),
  "Avro: an array of short texts": items("string", sized("ab"), 10 * MB, TOO_LARGE),
  "Avro: an array of short bytes": items({ type: "fixed", name: "one", size: 1 }, Buffer.of(1), 10 * MB, TOO_LARGE),
  "Avro: an array of floats": items("float", Buffer.of(0, 0, 0x80, 0x3f), 4 * MB, TOO_LARGE),
  "Avro: an array of times": items({ type: "long", logicalType: "timestamp-micros" }, long(1), 5 * MB, TOO_LARGE),
  "Avro: an array of long decimals": items(
    { type: "bytes", logicalType: "decimal", precision: 1000, scale: 1000 },
    sized("1"),
    500_000,
    TOO_LARGE,
  ),
};
