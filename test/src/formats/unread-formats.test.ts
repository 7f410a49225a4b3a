import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";
import { starterConfig } from "../../../authoring/init/starter.ts";
import { inChunks, outcome } from "../../support/run.ts";
import { replaying, saving } from "../run/replay/support.ts";
import { fixture, tarOf, zip } from "./bytes.ts";

const TAR = gunzipSync(fixture("day.tar.gz"));
const UNZIP = [["decompress"], ["json_load"]];

/** A config that reads text gets one reject for the source. One that loads a binary format fails. */
function expectNamed({ items, rejects, error }, name, fails) {
  const named = { code: "missing_step", message: expect.stringMatching(name) };
  expect({ items, rejects, error }).toMatchObject(
    fails ? { items: [], rejects: [], error: named } : { items: [], rejects: [named], error: undefined },
  );
}

/** The oldest tar format: no magic, and so another checksum. */
function withoutMagic(tar) {
  const old = Buffer.from(tar).fill(0, 257, 512).fill(" ", 148, 156);
  const sum = old.subarray(0, 512).reduce((total, byte) => total + byte, 0);
  old.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  return old;
}

describe.each([
  ["xls", /xls/, Buffer.from("d0cf11e0a1b11ae100000000", "hex")],
  ["Parquet that is all encrypted", /encrypted Parquet/, fixture("encrypted-all.parquet")],
  ["Parquet with an encrypted footer", /encrypted Parquet/, fixture("encrypted-footer.parquet")],
])("%s", (_, name, bytes) => {
  const named = { code: "missing_step", message: expect.stringMatching(name) };
  const packings = [bytes, gzipSync(bytes), zip({ inner: bytes })];

  test.each(["decode", "csv_load", "json_load", "unpack_json_array", "parquet_load"])(
    "is named by %s",
    async (step) => {
      const runs = [[[[step]], bytes], ...packings.map((packed) => [[["decompress"], [step]], packed])];
      for (const [config, input] of runs)
        for (const size of [1 << 16, 101])
          expectNamed(await outcome(config, inChunks(input, [size])), name, step === "parquet_load");
    },
  );

  test("is named a byte at a time, and by gunzip", async () => {
    for (const step of ["decode", "gunzip"])
      expectNamed(await outcome([[step]], inChunks(bytes)), name, step === "gunzip");
  });

  test("is named by init", async () => {
    for (const packed of packings) {
      async function* open() {
        yield packed;
      }
      await expect(starterConfig({ name: "in", open })).rejects.toMatchObject(named);
    }
  });
});

test.each([
  ["tar", /tar archive/, TAR],
  ["old tar", /tar archive/, withoutMagic(TAR)],
  ["LZ4", /LZ4/, fixture("short.lz4")],
])("%s is named where a config lacks decompress, and read where it has it", async (_, name, bytes) => {
  for (const size of [1 << 16, 1]) {
    const advice = new RegExp(`${name.source}.*\\["decompress"\\]`);
    for (const step of ["parquet_load", "gunzip"])
      expectNamed(await outcome([[step]], inChunks(bytes, [size])), advice, true);
    const asText = await outcome([["json_load"]], inChunks(bytes, [size]));
    if (name.test("LZ4")) expectNamed(asText, advice, false);
    else {
      // As in the first release, only the line that follows a header is spoilt.
      expect([asText.events.length, asText.error]).toEqual([19, undefined]);
      expect(asText.warnings[0]).toMatchObject({ code: "missing_step", message: expect.stringMatching(advice) });
    }
    expect((await outcome(UNZIP, inChunks(bytes, [size]))).events).toHaveLength(20);
  }
});

test.each([
  ["avro_load", "rows.avro"],
  ["xlsx_load", "book.xlsx"],
])("%s is named where a config lacks it", async (wanted, name) => {
  const bytes = fixture(name);
  for (const step of ["decode", "csv_load", "json_load", "unpack_json_array", "parquet_load"]) {
    const runs = [
      [[[step]], bytes],
      ...[bytes, gzipSync(bytes), zip({ bytes })].map((packed) => [[["decompress"], [step]], packed]),
    ];
    for (const [config, input] of runs) {
      const isWorkbook = wanted === "xlsx_load";
      if (isWorkbook && step === "decode" && config.length > 1) continue;
      const fails = step === "parquet_load" || (isWorkbook && config.length === 1);
      expectNamed(await outcome(config, inChunks(input, [101])), wanted, fails);
    }
  }
});

describe("what the first release read to its end", () => {
  const among = (stray) => ({ "a.json": '{"n":1}\n', stray, "z.json": '{"n":2}\n' });
  const once = {
    xlsx: fixture("book.xlsx"),
    Avro: fixture("rows.avro"),
    xls: Buffer.from("d0cf11e0a1b11ae100000000", "hex"),
    "encrypted Parquet": fixture("encrypted-footer.parquet"),
  };

  test.each([
    ...Object.entries(once).flatMap(([name, bytes]) => [
      [`${name} in zip`, zip(among(bytes)), "missing_step"],
      [`${name} in tar`, tarOf(among(bytes)), "missing_step"],
    ]),
    ["Parquet in tar", tarOf(among(fixture("types.parquet"))), "missing_step"],
    ["xz in tar", tarOf(among(Buffer.from("fd377a585a000000", "hex"))), "missing_step"],
    ["UTF-16 without a BOM in tar", tarOf(among(Buffer.from('{"n":3}\n', "utf16le"))), "wrong_encoding"],
  ])("%s is one reject, and the entries after it are read", async (_, bytes, code) => {
    for (const options of [{}, { threads: 2 }, { redact: true }]) {
      const rejects = [];
      const run = runPipeline(
        UNZIP,
        { name: "in", open: () => bytes },
        { ...options, onReject: (r) => rejects.push(r), onWarning() {} },
      );
      expect((await run.toArray()).map(({ n }) => n)).toEqual([1, 2]);
      expect(rejects).toMatchObject([{ source: "in/stray", step: "decode", code }]);
      expect(run.stats).toMatchObject({ read: 3, emitted: 2, rejected: 1 });
    }
  });

  test.each(["gnu", "pax"])("a sparse entry in %s tar is one reject", async (format) => {
    const { events, rejects, error } = await outcome(UNZIP, fixture(`sparse-${format}.tar.gz`));
    expect([events.length, rejects, error]).toMatchObject([20, [{ code: "source_unsupported" }], undefined]);
  });

  test("a picture among the CSV files of a tar archive is one reject", async () => {
    const input = tarOf({ "a.png": Buffer.from("89504e470d0a1a0a0000000d", "hex"), "b.csv": "n\n1\n" });
    const result = await outcome([["decompress"], ["csv_load"]], input);
    expect(result).toMatchObject({ events: [{ n: "1" }], rejects: [{ code: "bad_header" }], error: undefined });
  });

  test("regex_load still gets the XML within a workbook", async () => {
    const input = zip({ "[Content_Types].xml": "", "xl/workbook.xml": '<sheet name="May"/>' });
    const config = [["decompress"], ["regex_load", { regex: '<sheet name="(?P<sheet>\\w+)"/>' }]];
    expect((await outcome(config, input)).events).toEqual([{ sheet: "May" }]);
  });

  test("the reject of a whole source is kept by a replay", async () => {
    const { saved } = await saving(UNZIP, { name: "in", open: () => once.Avro });
    const { lines, rejects } = await replaying([["avro_load"]], saved);
    expect([lines, rejects]).toMatchObject([[], [{ not_replayed: expect.stringMatching(/whole source/) }]]);
  });
});

test("Parquet with one encrypted column is named", async () => {
  const { items, error } = await outcome([["parquet_load"]], fixture("encrypted-column.parquet"));
  expect([items, error.message]).toEqual([[], expect.stringMatching(/encrypted Parquet/)]);
});

test.each(["PARENT,CHILD", "PARE", "Obj\x01name", "a\0\0", `${"x".repeat(257)}ustar`])("%j is text", async (line) => {
  expect((await outcome([["decode"]], inChunks(`${line}\nb\n`))).items).toEqual([line, "b"]);
});

test.each([
  [[["decode"]], "a.json\n", "a.json"],
  [[["decompress"], ["decode"]], "PARE\n", "PARE"],
  [[["decompress"], ["unpack_json_array"]], '[{"a":1},', '{"a":1}'],
  [[["unpack_json_array"]], Buffer.from('\uFEFF{"a":1}', "utf16le"), '{"a":1}'],
])("%j does not wait on a live stream for a tar header", async (config, start, first) => {
  async function* live() {
    yield Buffer.from(start);
    await new Promise(() => {});
  }
  const items = runPipeline(config, live())[Symbol.asyncIterator]();
  expect((await items.next()).value).toBe(first);
  await items.return();
});

describe("a zip archive", () => {
  const archive = zip({ "a.json": '{"n":1}\n' });

  test.each([
    ["a line end", "\r\n", []],
    ["a long run of zeros", Buffer.alloc(200_000), []],
    ["text", "<html>PK\x05\x06 and some more text</html>", ["trailing_bytes"]],
  ])("may be followed by %s", async (_, after, codes) => {
    for (const whole of [archive, fixture("mixed.zip"), fixture("streamed.zip")]) {
      const { events } = await outcome(UNZIP, whole);
      const result = await outcome(UNZIP, Buffer.concat([whole, Buffer.from(after)]));
      expect(result).toMatchObject({ events, codes, error: undefined });
    }
  });

  test("that is followed by another fails after its own records", async () => {
    const result = await outcome(UNZIP, Buffer.concat([archive, zip({ "a.json": '{"n":2}\n' })]));
    expect(result).toMatchObject({ events: [{ n: 1 }], error: { code: "source_unsupported" } });
  });

  test("is no workbook for its first name alone, and its markers are no data", async () => {
    const input = zip({ "[Content_Types].xml": "", "xl/a.json": '{"n":1}\n', "xl/_SUCCESS": '{"committer":1}' });
    expect(await outcome(UNZIP, input)).toMatchObject({ events: [{ n: 1 }], error: undefined });
  });
});
