import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decompressPart } from "../../../src/formats/compression/detect.ts";
import { Xxhash32 } from "../../../src/formats/compression/xxhash32.ts";
import { chunkSizes, expectExplained, mutated } from "../../support/damage.ts";
import { check } from "../../support/property.ts";
import { among } from "../step/kernel/arbitraries.ts";
import { cut, drain, fixture, partOf, readingOf, tarEntry, tarOf } from "./bytes.ts";

async function unpacked(bytes, sizes = undefined) {
  const reading = readingOf();
  const { names, bytes: content, error } = await drain(decompressPart(partOf(cut(Buffer.from(bytes), sizes)), reading));
  expectExplained({ error });
  return { names, text: content.toString("latin1"), code: error?.code, warnings: reading.warnings };
}

const place = fc.noBias(fc.nat());
const texts = fc.array(
  fc.nat(120).map((count) => `${count} lines\n`.repeat(count + 1)),
  { minLength: 1, maxLength: 4 },
);
const word = (value) => Buffer.from(Uint32Array.of(value).buffer);

/** Stored blocks, and the checksum of their content. */
const lz4Of = (blocks) =>
  Buffer.concat([
    Buffer.from("04224d186440a7", "hex"),
    ...blocks.flatMap((block) => [word(2 ** 31 + block.length), Buffer.from(block)]),
    word(0),
    word(new Xxhash32().update(Buffer.from(blocks.join(""))).digest()),
  ]);

test.each([
  ["tar", tarOf, 512, 1024],
  ["LZ4", lz4Of, 4, 0],
])("%s that is cut gives the start of its content, and fails", (_, pack, signatureBytes, endBytes) =>
  check(
    fc.asyncProperty(texts, place, chunkSizes, async (files, at, sizes) => {
      const whole = pack(files);
      const end = signatureBytes + (at % (whole.length - endBytes - signatureBytes));
      const { text, code } = await unpacked(whole.subarray(0, end), sizes);
      expect([text, code]).toEqual([files.join("").slice(0, text.length), "source_truncated"]);
    }),
    { numRuns: 100 },
  ),
);

test("no changed byte of an LZ4 frame with a checksum goes unnoticed", () =>
  check(
    fc.asyncProperty(texts, place, fc.integer({ min: 1, max: 255 }), async (blocks, at, bits) => {
      const frame = lz4Of(blocks);
      frame[4 + (at % (frame.length - 4))] ^= bits;
      expect((await unpacked(frame)).code).toMatch(/^source_(?:corrupt|truncated|unsupported)$/);
    }),
  ));

test.each([
  ["tar", ["pax", "gnu", "ustar", "sparse-gnu"].map((name) => gunzipSync(fixture(`${name}.tar.gz`)).subarray(0, 8192))],
  ["LZ4", ["short", "legacy", "stored"].map((name) => fixture(`${name}.lz4`))],
])("damage to %s is explained, and the same in any chunks", (_, originals) =>
  check(
    fc.asyncProperty(mutated(among(...originals), fc.nat(255)), chunkSizes, async (damaged, sizes) => {
      expect(await unpacked(damaged, sizes)).toEqual(await unpacked(damaged));
    }),
    { numRuns: 60 },
  ),
);

test("tar headers of any type and size, with right checksums, are read or refused", () => {
  const content = among(
    "",
    "a\n",
    "9 path=a\n",
    "9 size=2\n",
    "11 size=-1\n",
    "0 a=\n",
    "1e1 a=bcd\n",
    "21 GNU.sparse.size=1\n",
    "\0",
  );
  const size = among(
    undefined,
    undefined,
    undefined,
    "0",
    "1000",
    "77777777777",
    "-1",
    "9",
    `\x80${"\xff".repeat(11)}`,
  );
  const entry = fc
    .tuple(among("a", "", "./", "._a", "../b", "__MACOSX/a"), content, among(..."000\x001257xxgLKSMDV?"), size)
    .map(([name, text, type, size]) => tarEntry(name, text, { type, size }));
  return check(
    fc.asyncProperty(fc.array(entry, { maxLength: 4 }), chunkSizes, async (entries, sizes) => {
      const archive = Buffer.concat([tarEntry("first", "first\n"), ...entries, tarOf({ last: "last\n" })]);
      const result = await unpacked(archive);
      expect(result.text).toMatch(/^first\n/);
      expect(await unpacked(archive, sizes)).toEqual(result);
    }),
    { numRuns: 100 },
  );
});
