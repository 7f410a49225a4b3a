// Input that is within the limits, and would cost far more than its size. `npm run stress` shows the memory.
import { describe, expect, test } from "vitest";
import { recognizeLog } from "../../../src/formats/logs/recognize.ts";
import { outcome } from "../../support/run.ts";
import { avroOf, loadAvro, long, sized } from "./avro-files.ts";
import { zip } from "./bytes.ts";
import { load } from "./logs/support.ts";
import { textCell, workbookOf, workbookParts } from "./xlsx-files.ts";

const codesOf = ({ rejects, error }) => [...rejects.map(({ code }) => code), error?.code];

describe("logs", () => {
  const docker = (attrs) => `{"log":"x\\n","stream":"stdout","time":"2024-03-14T09:30:01Z","attrs":${attrs}}`;
  const DEEP = docker(`${"[".repeat(300)}${"]".repeat(300)}`);

  test.each([
    ["logfmt", "record_too_large", () => "a=1 ".repeat(500_001)],
    ["syslog", "record_too_large", () => `<1>1 - - - - - ${"[a]".repeat(500_001)}`],
    ["docker", "record_too_large", () => docker(`[${"{},".repeat(3e6)}0]`)],
    ["docker", "too_deep", () => DEEP],
    ["w3c", "no_match", () => `#Fields:${" a".repeat(500_001)}\n${"1 ".repeat(500_001)}`],
    ["postgresql", "no_match", () => `2024-03-14 09:30:01.000 UTC [7] ${"错".repeat(5e6)}:  a`],
  ])("%s rejects a line as %s, and goes on", async (format, code, line) => {
    expect(codesOf(await load(format, `${line()}\n`))).toEqual([code, undefined]);
  });

  test("a line that is past a limit fits no format", () => expect(recognizeLog([DEEP])).toEqual([]));

  test.each([
    ["w3c", "#Fields: a b\n1 2  3   4 ", "3   4"],
    ["w3c", "#Fields: a b\n1\t2\t\t3 4", "\t3 4"],
    ["aws_vpc_flow", "version action\n2 OK 3  4", "3  4"],
  ])("%s keeps the text after its fields as it was written", async (format, log, extra) => {
    expect((await load(format, log)).events).toMatchObject([{ extra }]);
  });
});

test("key_value_parse passes over a gap of any length, and rejects too many pairs", async () => {
  const input = [{ s: `a=1${"; ".repeat(5e6)}b=2` }, { s: "a=1;".repeat(500_001) }];
  const result = await outcome([["key_value_parse", { column: "s", separator: ";" }]], input);
  expect([result.events, codesOf(result)]).toEqual([[{ s: { a: 1, b: 2 } }], ["record_too_large", undefined]]);
});

describe("redact", () => {
  test("with a regex, a text that grows too long costs only its record", async () => {
    const input = [{ s: "x ".repeat(6.5e6) }, { s: "x" }];
    const result = await outcome([["redact", { regex: "x", kinds: [] }]], input, { limits: { regexMs: 100_000 } });
    expect([result.events, codesOf(result)]).toEqual([[{ s: "[REDACTED]" }], ["record_too_large", undefined]]);
  });

  test("finds an encoded address after many escapes", async () => {
    const start = "%20".repeat(30_000);
    const { events } = await outcome([["redact"]], [{ s: `${start}203%2E0.113.7%20!` }]);
    expect(events).toEqual([{ s: `${start}[REDACTED]%20!` }]);
  });
});

describe("Avro", () => {
  test("values weigh as what they become", async () => {
    const items = { type: "bytes", logicalType: "decimal", precision: 1000, scale: 1000 };
    const array = (count) => [long(count), Buffer.alloc(2 * count, sized("1")), long(0)];
    const { rows } = await loadAvro(avroOf({ type: "array", items }, [array(100_000), array(1)]), { sizes: [1e6] });
    expect(rows.map((row) => row.code ?? row.v.length)).toEqual(["record_too_large", 1]);
  });

  test.each([
    ["a type's name is too long", () => ({ type: "fixed", name: "n".repeat(1025), size: 1 })],
    ["too many types", () => Array.from({ length: 100_000 }, (_, n) => ({ type: "fixed", name: `f${n}`, size: 1 }))],
    ["its schema is too large", () => Array(3e6).fill({})],
  ])("a file is refused if %s", async (problem, type) => {
    expect((await loadAvro(avroOf(type(), []), { sizes: [1e7] })).error.message).toContain(problem);
  });
});

describe("xlsx", () => {
  const read = (book) => outcome([["xlsx_load", { primary_header: ["a"] }]], book);

  test("a cell of many runs and escapes is read whole", async () => {
    const { events } = await read(workbookOf([textCell("a_x000D_</t><t>".repeat(20_000))]));
    expect(events).toEqual([{ a: "a\r".repeat(20_000) }]);
  });

  test.each([
    ["source_corrupt", "a cell outside a row", () => "<c><v>2</v></c>"],
    ["source_corrupt", "a cell within a cell", () => "<row><c><v>2</v><c><v>3</v></c></c></row>"],
    ["source_corrupt", "cell data within itself", () => "<sheetData/><row><c><v>2</v></c></row>"],
    ["source_unsupported", "a cell of carriage returns", () => `<row>${textCell("\r".repeat(2e6))}</row>`],
    ["source_unsupported", "long tags within each other", () => `<a b="${"x".repeat(12e6)}">`.repeat(3)],
  ])("fails with %s on %s, after the rows before it", async (code, _, xml) => {
    const sheet = `<worksheet><sheetData><row><c><v>1</v></c></row>${xml()}</sheetData></worksheet>`;
    const { events, error } = await read(zip({ ...workbookParts([]), "xl/sheet.xml": sheet }));
    expect([events, error?.code]).toEqual([[{ a: 1 }], code]);
  });
});

test("a derived column's text may have millions of escapes", async () => {
  const code = `long f() { return s == "${"\\n".repeat(9e6)}"; }`;
  expect((await outcome([["derived_column", { code }]], [{ s: "a" }])).events).toEqual([{ s: "a", f: 0 }]);
});
