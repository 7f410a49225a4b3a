import { expect, test } from "vitest";
import { runPipeline, TOKEN } from "../../../api/index.ts";
import { fromMoEngage } from "../../../dialects/index.ts";
import { datetimeFormats } from "../../../dialects/moengage/runtime/manifest.ts";
import { problemsOf } from "../problems.ts";

const ID = { column: "ID", moe_attr: "uid", type: "string", is_skipped: false };
const EMAIL = { column: "Email", moe_attr: "u_em" };
const WHEN = { column: "When", moe_attr: "at", type: "datetime", datetime_format: "YYYY-MM-DD" };
const cell = (entry) => ({ mapping: [ID, { column: "Cell", moe_attr: "x", ...entry }] });

async function load(manifest, input, options = {}, more = []) {
  const [rejects, warnings] = [[], []];
  const events = await runPipeline([...fromMoEngage(manifest).config, ...more], input, {
    onReject: (reject) => void rejects.push(reject),
    onWarning: (warning) => warnings.push(warning),
    ...options,
  }).toArray();
  return { events: events.map(({ [TOKEN]: _, ...event }) => event), rejects, warnings };
}

const DASHED = [
  ["YYYY-MM-DD", "2022-01-22", "2022-01-22T00:00:00.000Z"],
  ["DD-MM-YYYY", "02-01-2022", "2022-01-02T00:00:00.000Z"],
  ["DD-MM-YYYY hh:mm:ss", "31-12-2022 12:10:33", "2022-12-31T12:10:33.000Z"],
  ["YYYY-MM-DD hh:mm:ss", "2019-02-22 17:54:14", "2019-02-22T17:54:14.000Z"],
  ["DD-MM-YYYYThh:mm:ss.s", "31-12-2022T12:10:33.882", "2022-12-31T12:10:33.882Z"],
  ["DD-MM-YYYYThh:mm:ssTZD", "31-12-2022T12:10:33+08:00", "2022-12-31T04:10:33.000Z"],
  ["YYYY-MM-DD hh:mm:ss.s", "2019-02-22 17:54:14.9", "2019-02-22T17:54:14.900Z"],
  ["YYYY-MM-DDThh:mm:ssTZD", "2019-11-14T00:01:02Z", "2019-11-14T00:01:02.000Z"],
  ["YYYY-MM-DDThh:mm:ss.sTZD", "2019-02-22T17:54:14.957299+08:00", "2019-02-22T09:54:14.957299Z"],
];
const DATETIMES = [
  ...DASHED,
  ...DASHED.map(([format, text, iso]) => [format.replaceAll("-", "/"), text.replaceAll("-", "/"), iso]),
  ["YYYY-MM-DD hh:mm:ss.sTZD", "2019-01-31 17:54:14.957299-08:00", "2019-02-01T01:54:14.957299Z"],
];

test.each(DATETIMES)("%s reads %s", async (datetime_format, text, iso) => {
  const { events } = await load(cell({ type: "datetime", datetime_format }), `ID,Cell\nu1,${text}\n`);
  expect(events).toEqual([{ uid: "u1", x: iso }]);
});

test("the table has every format", () => {
  expect(DATETIMES.map(([format]) => format).sort()).toEqual(datetimeFormats().sort());
});

test.each([
  [{ type: "string" }, " 007", " 007"],
  [{ type: "double" }, "-123.1", -123.1],
  [{ type: "double" }, " 0 ", 0],
  [{ type: "double" }, " ", undefined],
  [{ type: "bool" }, "TRUE", true],
  [{ type: "bool" }, "false", false],
  [{ type: "bool" }, "", undefined],
  [{}, "a|b", "a|b"],
  [{ datetime_format: "DD/MM/YYYY" }, "1/2/2022", "2022-02-01T00:00:00.000Z"],
  [{ type: "array", datetime_format: null, is_skipped: true }, "junk", undefined],
])("%j reads %j as %j", async (entry, text, x) => {
  expect(await load(cell(entry), `ID,Cell\nu1,${text}\n`)).toEqual({
    events: [{ uid: "u1", x }],
    rejects: [],
    warnings: [],
  });
});

test.each([
  [{ type: "string" }, "a|b"],
  [{ type: "double" }, '"1,200"'],
  [{ type: "double" }, "NaN"],
  [{ type: "double" }, "1e999"],
  [{ type: "bool" }, "1"],
  [{ datetime_format: "YYYY-MM-DD" }, "2023-02-29"],
  [{ datetime_format: "YYYY-MM-DD" }, "2023-02-01 10:00:00"],
  [{ datetime_format: "YYYY-MM-DDThh:mm:ssTZD" }, "2023-02-01T10:00:00"],
])("%j rejects %s, and goes on", async (entry, text) => {
  const { events, rejects } = await load(cell(entry), `ID,Cell\nu1,${text}\nu2,\n`);
  expect(events).toEqual([{ uid: "u2" }]);
  expect(rejects).toMatchObject([
    { line: 2, code: "bad_value", message: expect.stringMatching(/^column "Cell" must/) },
  ]);
});

test("a reject names every bad cell of its row", async () => {
  const { rejects } = await load(cell({ type: "double" }), "ID,Cell\n ,x\n");
  expect(rejects[0].message).toMatch(/^column "Cell" must be a decimal.*; column "ID" must hold a user ID/);
});

test("repeated rows are kept, and an unmapped column is named once", async () => {
  const { events, warnings } = await load({ mapping: [ID] }, "ID,Extra\nu1,a\nu1,a\n");
  expect(events).toEqual([{ uid: "u1" }, { uid: "u1" }]);
  expect(warnings).toMatchObject([{ code: "unmapped_column", message: expect.stringContaining('"Extra"') }]);
});

test("a mapped column that the file lacks, or has in another letter case, gives a warning", async () => {
  for (const header of ["ID", "ID,email"]) {
    const { warnings } = await load({ mapping: [ID, EMAIL] }, `${header}\n${header.toLowerCase()}\n`);
    expect(warnings).toMatchObject([{ message: expect.stringContaining('"Email"') }]);
  }
});

test("JSON files map keys two levels deep", async () => {
  const mapping = [ID, { column: "a.ltv", moe_attr: "ltv", type: "double" }, { column: "a.tags", moe_attr: "tags" }];
  const input = ['{"ID": 7, "a": {"ltv": "2.5", "tags": ["x"]}}', '{"ID": "b", "a": {"ltv": null}}', '{"ID": {}}'];
  const { events, rejects } = await load({ mapping, file_type: "json" }, input);
  expect(events).toEqual([{ uid: "7", ltv: 2.5, tags: ["x"] }, { uid: "b" }]);
  expect(rejects).toMatchObject([{ line: 3 }]);
});

const ROWS = "ID,Email,When\nu1,a@example.com,2022-01-01\n,b@example.com,2022-01-01\nu3,,\n";

test.each([
  [{ import_type: "registered_users" }, undefined, [3]],
  [{ import_type: "anonymous_users", id_column: "Email" }, undefined, [4]],
  [{ import_type: "events" }, undefined, [3, 4]],
  [{ event_name: "Purchase" }, undefined, [3, 4]],
  [{}, undefined, [3]],
  [{}, "in/registered_user_data_20220131.csv", [3]],
  [{}, "anonymous_user_data_jan_2022.csv", []],
  [{}, "Item Purchased_31012022.csv", [3, 4]],
  [{ import_type: "registered_users" }, "crm_31012022.csv", [3]],
  [{ mapping: [EMAIL] }, "registered_user_data_20220131.csv", [2, 3, 4]],
])("%j with the file %s finds mandatory cells empty on lines %j", async (settings, filename, lines) => {
  const { rejects } = await load({ mapping: [ID, EMAIL, WHEN], ...settings }, ROWS, { filename });
  expect(rejects).toMatchObject(lines.map((line) => ({ line, code: "missing_attribute" })));
});

test.each([
  ["Purchase Summary_31011997.csv", "Purchase Summary", "1997-01-31T00:00:00.000Z"],
  ["in/Purchase_Transaction_19970131_1259.csv", "Purchase_Transaction", "1997-01-31T12:59:00.000Z"],
  ["Level_2_12_2022.csv", "Level_2", "2022-12-01T00:00:00.000Z"],
  ["Open_20121012.csv", "Open", "2012-10-12T00:00:00.000Z"],
  ["Open_20122012.csv", "Open", "2012-12-20T00:00:00.000Z"],
  ["anonymous_user_data_feb_2022.csv", undefined, "2022-02-01T00:00:00.000Z"],
  ["registered_user_data_01311997.csv", undefined, "1997-01-31T00:00:00.000Z"],
])("%s is the event %s, dated %s", async (name, event_name, date) => {
  const source = { name, date: new Date(0), open: () => "ID,When\nu1,2022-01-01\n" };
  const dated = [["add_file_date", { column: "date" }]];
  const { events, warnings } = await load({ mapping: [ID, WHEN] }, source, {}, dated);
  expect(events).toEqual([{ event_name, uid: "u1", at: "2022-01-01T00:00:00.000Z", date }]);
  expect(warnings.map(({ code }) => code)).toEqual(name.includes("01311997") ? ["bad_file_name"] : []);
  const overridden = await load({ mapping: [ID, WHEN] }, source, { fileDate: "2030-01-01" }, dated);
  expect(overridden.events[0].date).toBe("2030-01-01");
});

test.each([
  [{}, "in/any name_20220131.csv", true],
  [{}, "users.csv", false],
  [{}, "a_20221301.csv", false],
  [{}, "a_Jan_2022.csv", false],
  [{}, "a_20220131.json", false],
  [{ file_type: "json" }, "a_20220131.json", true],
  [{ import_type: "registered_users" }, "registered_user_data_20220131_1259.csv", true],
  [{ import_type: "registered_users" }, "unregistered_user_data_20220131.csv", false],
  [{ import_type: "registered_users", file_prefix: "crm" }, "crm_12_2022.csv", true],
  [{ import_type: "events" }, "in/anonymous_user_data_12_2022.csv", false],
  [{ event_name: "Add (web)" }, "Add_(web)_12_2022.csv", true],
  [{ event_name: "Add" }, "Add_to_cart_12_2022.csv", false],
])("%j selects %s: %s", (settings, name, selected) => {
  expect(fromMoEngage({ mapping: [ID, WHEN], ...settings }).filePattern.test(name)).toBe(selected);
});

test.each([
  [{ mapping: [EMAIL] }, 'no column is mapped to "uid"'],
  [{ mapping: [ID], importType: "events" }, 'Did you mean "import_type"?'],
  [cell({ format: "x" }), "mapping[1].format: this key is unknown"],
  [cell({ moe_attr: "status" }), "reserves"],
  [cell({ moe_attr: "moe_mine" }), "own prefix"],
  [cell({ type: "string", datetime_format: "YYYY-MM-DD" }), "no effect"],
  [cell({ column: "user.name" }), '"file_type": "json"'],
  [{ mapping: [ID, ...Array.from({ length: 100 }, (_, n) => ({ column: `c${n}`, moe_attr: `a${n}` }))] }, "allows 100"],
])("warning %# names its cause", (manifest, text) => {
  expect(fromMoEngage(manifest).warnings).toEqual([expect.stringContaining(text)]);
});

test.each([
  [{}, { mapping: "required" }],
  [{ mapping: [] }, { mapping: "no column is mapped" }],
  [{ mapping: [EMAIL], import_type: "registered_users" }, { mapping: "needs a user ID" }],
  [{ mapping: [WHEN], import_type: "anonymous_users" }, { mapping: "needs an anonymous ID" }],
  [{ mapping: [ID], import_type: "events" }, { mapping: "needs an event time" }],
  [{ mapping: [ID], import_type: "users" }, { import_type: '"registered_users" or' }],
  [{ mapping: [ID], import_type: "registered_users", event_name: "a" }, { event_name: "only for an import of events" }],
  [{ mapping: [ID], id_column: "id" }, { id_column: 'Did you mean "ID"?' }],
  [{ mapping: [ID], time_column: "ID" }, { time_column: 'the type "datetime"' }],
  [{ mapping: [ID], file_prefix: "a.*" }, { file_prefix: "letters, digits" }],
  [
    {
      mapping: [
        ID,
        ID,
        { ...EMAIL, type: "int" },
        { ...WHEN, datetime_format: "YYYY-MM-DD HH:mm:ss" },
        { column: "a" },
        5,
      ],
    },
    {
      "mapping.1.moe_attr": "already mapped",
      "mapping.2.type": 'found "int"',
      "mapping.3.datetime_format": 'Did you mean "YYYY-MM-DD hh:mm:ss"?',
      "mapping.4": 'give a "moe_attr"',
      "mapping.5": "found 5",
    },
  ],
])("%j cannot be converted", (manifest, problems) => {
  const expected = Object.entries(problems).map(([path, text]) => [path, expect.stringContaining(text)]);
  expect(problemsOf(() => fromMoEngage(manifest))).toEqual(Object.fromEntries(expected));
});
