// The table, a row's trace and its test case come from three runs, which must tell one story.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runConfigTests } from "../../../../authoring/index.ts";
import { ask } from "./ask.ts";
import { jsonLines, scratch } from "./support.ts";

const { folder, inputOf } = scratch();
const fixture = (name) => readFileSync(`test/src/formats/fixtures/${name}`);
const LOAD = ["json_load"];
const explode = (column) => ["explode", { column }];
const EVENTS = `${jsonLines(9, (n) => ({ n: n % 6, a: [[n % 6, 7], [], ["x"]], b: [] }))}oops\n`;
const CSV = 'n,kind\r\n1,"a\r\nb"\r\n# note\r\n2,"c\n\nd"\r\n1,"a\r\nb"\r\n3,x,y\r\n';
const LOG = "stray\n1 start\n  more\n\n  yet more\n2 next\r\n  more\r\n2 next\r\n  more\r\n";

const INPUTS = {
  "CSV with quoted line ends": [[["csv_load", { comment: "#" }]], CSV],
  "a multiline log": [
    [
      ["multiline", { start: "^\\d" }],
      ["regex_load", { regex: "(?s)(?P<all>\\d.*)" }],
    ],
    LOG,
  ],
  Parquet: [[["parquet_load"]], fixture("types.parquet")],
  Avro: [[["avro_load"]], fixture("types.avro")],
  xlsx: [[["xlsx_load"]], fixture("report.xlsx")],
  tar: [[["decompress"], LOAD, ["add_filename", { column: "file" }]], fixture("day.tar.gz")],
  zip: [[["decompress"], LOAD], fixture("mixed.zip")],
  "a last line of each file": [[["decompress"], ["tail", { sample_size: 1 }], LOAD], fixture("day.tar.gz")],
  "two explodes": [[LOAD, explode("a"), explode("a"), ["cast", { columns: [{ column: "a", type: "int" }] }]], EVENTS],
  "an empty explode": [[LOAD, explode("b")], EVENTS],
  "explodes around a sort": [
    [LOAD, explode("a"), ["sort", { by: ["n"] }], explode("a"), ["limit", { count: 5 }]],
    EVENTS,
  ],
  "a dump and a rewrite": [[LOAD, ["json_dump"], ["regex_replace_line", { regex: "n", repl_string: "m" }]], EVENTS],
  "lines alone": [[["regex_replace_line", { regex: "n", repl_string: "m" }]], EVENTS],
  "an unseeded sample": [[["sample", { sample_size: 5 }], LOAD], jsonLines(12, (n) => ({ n }))],
  "an unseeded sample of the output": [
    [LOAD, ["json_dump"], ["sample", { sample_size: 5 }]],
    jsonLines(12, (n) => ({ n })),
  ],
};
const OUTCOMES = { written: "written", duplicates: "duplicate", filtered: "filtered", rejected: "rejected" };

test.each(Object.entries(INPUTS))(
  "rows, traces and cases agree on %s",
  { timeout: 60_000 },
  async (name, [config, content]) => {
    const task = { input: inputOf(content), config };
    const { problems, result } = await ask("preview", task);
    expect([problems.filter(({ severity }) => severity === "error"), result.failure]).toEqual([[], undefined]);
    const cases = [];
    const needsOthers = config.some(([step]) => ["tail", "sample", "limit"].includes(step));
    for (const [list, outcome] of Object.entries(OUTCOMES)) {
      const { rows } = result[list];
      for (const { record, item = [], event, reason } of new Set([...rows.slice(0, 3), ...rows.slice(-2)])) {
        const journey = await ask("trace", { ...task, record });
        const own = item.reduce(({ children }, index) => children[index], journey);
        expect([journey.record, own.outcome]).toEqual([record, outcome]);
        if (outcome === "written") expect(own.output).toBe(event);
        if (outcome === "duplicate") expect(reason).toContain(`line ${own.duplicateOf.line}`);
        if (outcome === "rejected")
          expect([own.reject.message, journey.text]).toEqual([reason, JSON.parse(event).text]);
        await ask("caseOf", { ...task, record, name: `${cases.length}` }).then(
          ({ text }) => cases.push(text),
          (error) => expect([error.code, needsOthers]).toEqual(["no_case", true]),
        );
      }
    }
    const path = join(folder, `${name}.cases`);
    writeFileSync(path, `[${cases}]`);
    expect((await runConfigTests(path, { config })).cases).toMatchObject(cases.map(() => ({ status: "passed" })));
  },
);
