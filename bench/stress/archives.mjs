// tar and LZ4.
import { gzipSync } from "node:zlib";
import { fileCase, ladder } from "./checks.mjs";
import { bytesOf, copiesOf, range, word } from "./inputs.mjs";

const config = [["decompress"], ["json_load"]];
const EVENT = '{"n":1}\n';
const END = Buffer.alloc(1024);

function tarEntry(name, content, { type = "0", size = content.length } = {}) {
  const entry = Buffer.alloc(512 + Math.ceil(content.length / 512) * 512);
  const fields = { 0: name, 100: "0000644", 124: size.toString(8), 148: " ".repeat(8), 156: type, 257: "ustar\x0000" };
  for (const [at, text] of Object.entries(fields)) entry.write(text, Number(at), "latin1");
  entry.write(
    `${entry
      .subarray(0, 512)
      .reduce((sum, byte) => sum + byte)
      .toString(8)}\0`,
    148,
  );
  entry.set(Buffer.from(content), 512);
  return entry;
}

const FIRST = tarEntry("first", EVENT);
const LAST = bytesOf(tarEntry("last", '{"n":2}\n'), END);
const aroundEntries = (entry) => (size) => gzipSync(bytesOf(FIRST, copiesOf(entry, size), LAST), { level: 1 });

/** A frame with independent blocks of up to 4 MiB, and no checksums. */
const lz4Frame = (blocks) => bytesOf(Buffer.from("04224d18607073", "hex"), blocks, word(0));
const storedBlock = (text) => bytesOf(word(2 ** 31 + text.length), text);
const NEWLINES = bytesOf(Buffer.of(0x1f, 10, 1, 0), Buffer.alloc(15_686, 255), Buffer.of(50, 0));
const LEGACY_FRAME = bytesOf(word(0x184c2102), word(1 + EVENT.length), Buffer.of(EVENT.length << 4), EVENT);

const read = (sizes, content, expected) => fileCase({ config, sizes, content, expected });
const both = () => ({ emitted: 2 });
const repeats = (size) => ({ emitted: 1, duplicates: size - 1 });

export const archives = {
  "tar: tiny entries": read(
    ladder(30_000),
    (size) =>
      bytesOf(
        range(size).map((n) => tarEntry(`${n}.json`, `{"n":${n}}\n`)),
        END,
      ),
    (size) => ({ emitted: size }),
  ),
  "tar: folders": read(ladder(100_000), aroundEntries(tarEntry("folder/", "", { type: "5" })), both),
  "tar: extended headers in a row": read(
    ladder(100_000),
    aroundEntries(tarEntry("x", "9 path=a\n", { type: "x" })),
    both,
  ),
  "tar: records in one extended header": read(
    ladder(600_000),
    (size) =>
      bytesOf(
        FIRST,
        tarEntry(
          "x",
          range(size)
            .map((n) => `13 ${1e7 + n}=\n`)
            .join(""),
          { type: "x" },
        ),
        LAST,
      ),
    both,
  ),
  "tar: a long name": read(
    ladder(8_000_000),
    (size) => bytesOf(FIRST, tarEntry("x", `${"./._".repeat(size / 4)}/a`, { type: "L" }), LAST),
    both,
  ),
  "tar: a long name of dots": read(
    ladder(8_000_000),
    (size) => bytesOf(FIRST, tarEntry("x", `${"./".repeat(size / 2)}a`, { type: "L" }), LAST),
    both,
  ),
  "tar: a name that claims 8 GB": read(
    [1],
    () => bytesOf(FIRST, tarEntry("x", "", { type: "L", size: 8e9 }), LAST),
    () => ({ emitted: 1, error: "source_unsupported" }),
  ),
  "tar: an entry that claims 8 GB": read(
    [1],
    () => tarEntry("x", EVENT.repeat(64), { size: 8e9 }),
    () => ({ emitted: 1, error: "source_truncated" }),
  ),
  "tar: zeros after the end": read(
    ladder(3e8),
    (size) => bytesOf(gzipSync(bytesOf(FIRST, LAST)), copiesOf(gzipSync(Buffer.alloc(1e7)), size / 1e7)),
    both,
  ),
  "tar: archives within archives": read(
    [100],
    (size) => range(size).reduce((inner) => bytesOf(tarEntry("inner.tar", inner), END), EVENT),
    () => ({ error: "source_unsupported" }),
  ),
  "LZ4: tiny frames": read(ladder(20_000), (size) => copiesOf(lz4Frame(storedBlock(EVENT)), size), repeats),
  "LZ4: tiny legacy frames": read(ladder(20_000), (size) => copiesOf(LEGACY_FRAME, size), repeats),
  "LZ4: tiny blocks": read(ladder(100_000), (size) => lz4Frame(copiesOf(storedBlock(EVENT), size)), repeats),
  "LZ4: empty blocks": read(
    ladder(1_000_000),
    (size) => lz4Frame([copiesOf(storedBlock(""), size), storedBlock(EVENT)]),
    () => ({ emitted: 1 }),
  ),
  "LZ4: newlines": read(
    ladder(1e9),
    (size) => lz4Frame([copiesOf(bytesOf(word(NEWLINES.length), NEWLINES), size / 4e6), storedBlock(EVENT)]),
    () => ({ emitted: 1 }),
  ),
  "LZ4: a block that claims 2 GB": read(
    [1],
    () => lz4Frame([storedBlock(EVENT), word(2e9)]),
    () => ({ emitted: 1, error: "source_corrupt" }),
  ),
};
