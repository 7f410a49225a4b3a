import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { xxhash64 } from "hyparquet/src/xxhash.js";
import { expect, test } from "vitest";
import { decompressPart } from "../../../src/formats/compression/detect.ts";
import { Xxhash64 } from "../../../src/formats/compression/xxhash64.ts";
import { decodePart } from "../../../src/formats/decode.ts";
import { check } from "../../support/property.ts";
import { cut, drain, partOf, readingOf, unpack } from "./bytes.ts";

const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
const bytes = fc.uint8Array({ maxLength: 150, size: "max" }).map((array) => Buffer.from(array));
const arrayText = fc
  .tuple(
    fc.array(fc.jsonValue({ stringUnit: "binary" }), { maxLength: 5 }),
    fc.constantFrom(0, 2),
    fc.constantFrom("\n", "\r", "\r\n"),
  )
  .map(([items, indent, lineEnd]) => JSON.stringify(items, null, indent).replaceAll("\n", lineEnd));

test("decoding does not depend on chunking", async () => {
  const encoding = fc.constantFrom(undefined, "utf8", "utf-16", "utf-32-be", "cp1252", "sjis", "euc_jp", "gb18030");
  const start = fc.constantFrom("", "efbbbf", "fffe", "feff", "6100", "1f").map((hex) => Buffer.from(hex, "hex"));
  const options = fc.record({ encoding, errors: fc.constantFrom("strict", "replace") });
  await check(
    fc.asyncProperty(start, bytes, options, sizes, async (head, rest, chosen, cuts) => {
      const decode = (by) => drain([decodePart(partOf(cut(Buffer.concat([head, rest]), by)), chosen, readingOf())]);
      expect(await decode(cuts)).toEqual(await decode());
    }),
  );
});

test("replacing bad bytes agrees with TextDecoder", async () => {
  await check(
    fc.asyncProperty(bytes, fc.constantFrom("utf-8", "utf-16le"), sizes, async (rest, encoding, cuts) => {
      const input = Buffer.concat([Buffer.from("\n\n"), rest]);
      const part = decodePart(partOf(cut(input, cuts)), { encoding, errors: "replace" }, readingOf());
      expect((await drain([part])).bytes).toEqual(Buffer.from(new TextDecoder(encoding).decode(input)));
    }),
  );
});

test("gzip members, in any chunks, give their contents", async () => {
  await check(
    fc.asyncProperty(fc.array(bytes, { maxLength: 3 }), sizes, async (members, cuts) => {
      const input = Buffer.concat(members.map((member) => gzipSync(member)));
      const result = await drain(decompressPart(partOf(cut(input, cuts)), readingOf()));
      expect([result.bytes, result.error]).toEqual([Buffer.concat(members), undefined]);
    }),
  );
});

test("XXH64 in pieces agrees with hyparquet's", async () => {
  await check(
    fc.property(bytes, sizes, (input, cuts) => {
      const hash = new Xxhash64();
      for (const chunk of cut(input, cuts)) hash.update(chunk);
      expect(hash.digest()).toBe(Number(BigInt.asUintN(32, xxhash64(input))));
    }),
  );
});

test("unpacking agrees with JSON.parse, bare or wrapped", async () => {
  const wrapping = fc.constantFrom(
    ["", "", {}],
    ['{"Records":', "}", {}],
    ['{"x":["]"],"a":{"b":', "}}", { path: ["a", "b"] }],
  );
  await check(
    fc.property(arrayText, wrapping, sizes, (text, [before, after, params], cuts) => {
      const result = unpack(before + text + after, params, cuts);
      expect([result.texts.map((item) => JSON.parse(item)), result.error]).toEqual([JSON.parse(text), undefined]);
      expect(result).toEqual(unpack(before + text + after, params));
    }),
  );
});

test("damage to an array is never silent, and never depends on chunking", async () => {
  const isJson = (text) => {
    try {
      JSON.parse(text);
      return true;
    } catch {
      return false;
    }
  };
  const damage = fc.constantFrom("", ...'"\\,:[]{}x\n');
  await check(
    fc.property(
      arrayText,
      fc.nat(),
      damage,
      sizes,
      fc.constantFrom(12, 1e6),
      (valid, place, piece, cuts, recordBytes) => {
        const at = place % valid.length;
        // The outer brackets keep a damaged array from passing as several top-level values.
        const text = `[[${valid.slice(0, at)}${piece}${valid.slice(at + 1)}],0]`.toWellFormed();
        for (const input of [text, text.slice(2, -4)]) {
          expect(unpack(input, { recordBytes }, cuts)).toEqual(unpack(input, { recordBytes }));
        }
        const { texts, error } = unpack(text);
        expect(error === undefined && texts.every(isJson)).toBe(isJson(text));
      },
    ),
  );
});
