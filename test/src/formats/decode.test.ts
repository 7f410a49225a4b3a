import { isUtf8 } from "node:buffer";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { decodePart } from "../../../src/formats/decode.ts";
import { guessEncoding } from "../../../src/formats/encodings/guess.ts";
import { codecName, codecSpellings } from "../../../src/formats/encodings/names.ts";
import { cut, drain, fixture, partOf, readingOf } from "./bytes.ts";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");

describe.each([[1], [1000]])("in chunks of %i", (size) => {
  async function decode(bytes, options = {}, partOptions = {}) {
    const reading = readingOf();
    const source = partOf(cut(bytes, [size]), partOptions);
    const part = decodePart(source, options, reading);
    return { ...(await drain([part])), part, source, warnings: reading.warnings };
  }

  test.each([
    [undefined, "", ""],
    [undefined, "efbbbf 61c3a9", "aé"],
    [undefined, "fffe 6100 3dd869dc", "a👩"],
    [undefined, "feff 0061", "a"],
    [undefined, "fffe0000 69f40100", "👩"],
    [undefined, "0000feff 00000061", "a"],
    [undefined, "fffe", ""],
    [undefined, "50415231 2c 425a6839", "PAR1,BZh9"],
    ["utf-8-sig", "efbbbf 61", "a"],
    ["utf-16", "0061 0062", "ab"],
    ["utf-16", "0a4e", "上"],
    ["UTF-16LE", "fffe 6100", "a"],
    ["utf_16_be", "4100 4200", "䄀䈀"],
    ["Windows-1252", "80 93 71 94", "€“q”"],
    ["latin-1", "80 e9", "\x80é"],
    ["macroman", "db", "€"],
    ["shift_jis", "938c 835c 8160 b1", "東ソ〜ｱ"],
    ["cp932", "8160", "～"],
    ["euc-jp", "8fb0a1 8eb1", "丂ｱ"],
    ["gb18030", "9439fc36 8431a437", "😀\ufffd"],
    ["big5hkscs", "8862", "Ê\u0304"],
  ])("%s reads %s", async (encoding, bytes, text) => {
    const result = await decode(hex(bytes), { encoding });
    expect([result.bytes, result.error]).toEqual([Buffer.from(text), undefined]);
  });

  test.each([
    ["utf-8", "61 e9 62", "a\ufffdb", /looks like cp1252/],
    ["utf-8", "61 f09f98", "a\ufffd", /not valid UTF-8/],
    ["cp1252", "e9 81 62", "é\ufffdb", /not valid cp1252 \(byte 0x81\)/],
    ["ascii", "61 c3a9", "a\ufffd\ufffd", /looks like utf-8/],
    ["shift_jis", "8160 93 22 93", '〜\ufffd"\ufffd', /not valid shift_jis/],
    ["utf-16-le", "6100 00d8 6200 63", "a\ufffdb\ufffd", /not valid utf-16-le/],
    ["utf-32-be", "00000061 00110000", "a\ufffd", /not valid utf-32-be/],
  ])("%s finds the bad bytes in %s", async (encoding, bytes, replaced, message) => {
    const strict = await decode(hex(bytes), { encoding });
    expect(isUtf8(strict.bytes)).toBe(false);
    expect(strict.part.explainInvalid(strict.bytes)).toEqual({
      raw: hex(bytes),
      message: expect.stringMatching(message),
    });
    expect((await decode(hex(bytes), { encoding, errors: "replace" })).bytes).toEqual(Buffer.from(replaced));
  });

  test.each([
    ["gunzip", gzipSync("a"), undefined],
    ["bunzip2", fixture("short.bz2"), undefined],
    ["zstd.*decompress", fixture("short.zst"), "cp1252"],
    ["zip.*decompress", fixture("mixed.zip"), undefined],
    ["parquet_load", fixture("types.parquet"), undefined],
    ["xz -dc", hex("fd377a585a00"), undefined],
    ["utf-16-le without a BOM", Buffer.from("id,n", "utf16le"), undefined],
    ["BOM of utf-16-le", hex("fffe6100"), "utf8"],
    ["BOM of utf-16-le", hex("fffe6100"), "utf-16-be"],
  ])("fails with /%s/", async (message, bytes, encoding) => {
    const { error, text, source } = await decode(bytes, { encoding });
    expect([error.name, error.message, text, source.closed]).toEqual([
      "SourceError",
      expect.stringMatching(message),
      "",
      true,
    ]);
  });

  test("strings are already decoded", async () => {
    expect((await decode(Buffer.from("\ufeffé"), { encoding: "utf-16" }, { fromText: true })).text).toBe("é");
  });

  test("a UTF-8 BOM under another encoding is dropped with a warning", async () => {
    expect(await decode(hex("efbbbf e9"), { encoding: "latin1" })).toMatchObject({
      text: "é",
      warnings: ["bom_mismatch"],
    });
  });
});

test.each(["\n", "{}", "B\n", "BZh\n", "P\r"])("%j on a live stream comes out at once, uncopied", async (text) => {
  const chunk = Buffer.from(text);
  const { chunks } = decodePart(partOf([chunk], { live: true }), {}, readingOf());
  expect((await chunks[Symbol.asyncIterator]().next()).value).toBe(chunk);
});

test("every codec that has a name can be loaded", async () => {
  for (const encoding of new Set([...codecSpellings()].map(codecName))) {
    const { error } = await drain([decodePart(partOf([hex("c1c1c1c1")]), { encoding }, readingOf())]);
    expect(error, encoding).toBeUndefined();
  }
  expect(["ISO-8859-15", "IBM850", "utf-7", "constructor"].map(codecName)).toEqual([
    "iso8859_15",
    "cp850",
    undefined,
    undefined,
  ]);
});

test.each([
  ["61c3a9 e282", "utf-8"],
  ["feff0061", "utf-16-be"],
  ["61006200", "utf-16-le"],
  ["4772fcdf65", "cp1252"],
  ["cff0e8e2e5f2", "cp1251"],
  ["938c8b9e835c", "shift_jis"],
  ["b1b1bea9", "gbk"],
])("%s is guessed to be %s", (bytes, encoding) => {
  expect(guessEncoding(hex(bytes))).toBe(encoding);
});
