import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { compile } from "../../api/index.ts";
import { problemsOf, runStep } from "./run-step.ts";

const folder = mkdtempSync(join(tmpdir(), "eventmill-lookup-"));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const table = [
  { id: 7, name: "Kettle", cost: 12 },
  { id: "8", name: null },
  { id: 9, name: "Pot" },
  { id: 9, name: "Pan" },
  { id: null, name: "None" },
];

test.each([
  [["name"], '{"a":"7"}', '{"a":"7","name":"Kettle"}', []],
  [undefined, '{"a":7}', '{"a":7,"name":"Kettle","cost":12}', []],
  [["name", "cost"], '{"a":8,"name":"x","cost":1}', '{"a":8,"name":null,"cost":1}', []],
  [["name"], '{"a":7.0}', '{"a":7.0}', []],
  [["name"], '{"a":"null"}', '{"a":"null"}', []],
  [["name"], '{"a":9}', '{"a":9,"name":"Pot"}', ["ambiguous_key"]],
])("copies %j into %s", async (columns, input, output, warnings) => {
  expect(await runStep(["lookup", { column: "a", table, key: "id", columns }], input)).toMatchObject({
    events: [output],
    warnings,
  });
});

test.each([
  ["t.csv", "id;name\n9007199254740992;Pot\n9007199254740993;Kettle\n"],
  ["t.csv.gz", gzipSync("id,name\n9007199254740993,Kettle\n")],
  ["t.json", '[\n{"id": 9007199254740992, "name": "Pot"},\n{"id": 9007199254740993, "name": "Kettle"}\n]'],
  ["t.ndjson", '{"id":9007199254740992,"name":"Pot"}\n{"id":9007199254740993,"name":"Kettle"}\n'],
])("reads %s", async (name, text) => {
  const { events } = await runStep(["lookup", { column: "id", file: save(name, text) }], '{"id":9007199254740993}');
  expect(events).toEqual(['{"id":9007199254740993,"name":"Kettle"}']);
});

test("reads its file once for all runs", async () => {
  const file = save("once.csv", "id,name\n7,Kettle\n");
  const pipeline = compile([["lookup", { column: "id", file }]]);
  await pipeline.run([{ id: 7 }]).toArray();
  rmSync(file);
  expect(await pipeline.run([{ id: 7 }]).toArray()).toMatchObject([{ name: "Kettle" }]);
  await pipeline.close();
});

test.each([
  [{}, 'one of "file" and "table"'],
  [{ table, file: "t.csv" }, 'one of "file" and "table"'],
  [{ table, key: "ID" }, 'no column "ID". Did you mean "id"?'],
  [{ table, columns: ["nmae"] }, 'Did you mean "name"?'],
  [{ file: join(folder, "absent.csv") }, "absent.csv"],
])("refuses bad parameters (%#)", async (params, message) => {
  expect(await problemsOf(["lookup", { column: "id", ...params }])).toContain(message);
});

test("allowCode: false refuses a file and takes a table", async () => {
  const file = save("private.csv", "id,name\n7,Kettle\n");
  expect(await problemsOf(["lookup", { column: "id", file }], { allowCode: false })).toContain("allowCode");
  expect(await problemsOf(["lookup", { column: "id", table }], { allowCode: false })).toBe("");
});
