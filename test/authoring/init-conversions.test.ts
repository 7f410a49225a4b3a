import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { quickSteps } from "../../authoring/init/guess.ts";
import { once } from "../../authoring/init/sample.ts";
import { zoneSpellings } from "../../authoring/init/time-zones.ts";
import { offsetsNamed, PLACES } from "../../src/lib/time/abbreviations.ts";
import { outcome } from "../support/run.ts";
import { initAndRun } from "./support.ts";

const table = (name, values) => `${name}\tkind\n${values.map((value, n) => `${value}\tk${n}\n`).join("")}`;
const AT = "2024-03-14T13:05:09.000000Z";

async function column(name, values) {
  const result = await initAndRun(table(name, values), "in.tsv");
  return { ...result, values: result.events.map((event) => event[name]) };
}

describe("times", () => {
  test.each([
    "2024-03-14 01:05:09 PM",
    "3/14/2024 1:05:09pm",
    "2024-03-14 14:05:09 CET",
    "14.03.2024 15:05:09 CEST",
    "Thu Mar 14 09:05:09 EDT 2024",
    "2024-03-14 16:05:09 +03",
    "2024/03/14 16:05:09+03",
    "2024-03-14 14:05:09 +0100 CET",
    "Thu Mar 14 2024 14:05:09 GMT+0100 (Central European Standard Time)",
    "Thursday, March 14, 2024 at 1:05:09 PM",
    "14/Mar/2024:14:05:09 +0100",
    "Thu Mar 14 13:05:09 +0000 2024",
    "14-MAR-24 13:05:09",
    "2024-03-14 13:05:09 UTC",
    "2024-03-14-13.05.09.000000",
    "2024年3月14日 13:05:09",
    "20240314-13:05:09:000",
    "20240314 130509",
    "20240314T130509Z",
    "20240314130509",
  ])("%s is read whole", async (text) => {
    const { values, warnings, notes } = await column("time", [text]);
    expect({ values, warnings, notes }).toEqual({ values: [AT], warnings: [], notes: [] });
  });

  test("both of a zone's abbreviations are read, in the hour that repeats", async () => {
    const { values } = await column("time", ["2024-11-03 01:30:00 CDT", "2024-11-03 01:30:00 CST"]);
    expect(values).toEqual(["2024-11-03T06:30:00.000000Z", "2024-11-03T07:30:00.000000Z"]);
  });

  test("init leaves a choice for the same abbreviations as log_load", () => {
    const names = [...new Set(PLACES.flatMap((place) => [...place.keys()]))].sort();
    const unsure = names.filter((name) => zoneSpellings([`0:00 ${name}`]).spellings.length > 1);
    expect(unsure.join(" ")).toBe("AST CDT CST GST IST KST MSK PST SST");
    expect(names.filter((name) => offsetsNamed(name).length > 1)).toEqual(unsure);
  });

  const beside = (name, zone, time = "2024-03-14 13:05:09") => `at,${name}\n${time},${zone}\n`;

  test.each([
    ["in.csv", beside("tz", "Europe/Berlin")],
    ["in.csv", beside("Time Zone", "PST")],
    ["in.csv", beside("utc_offset", "+05:30")],
    ["in.log", "[2024-03-14 13:05:09] CET job begun\n[2024-03-14 13:05:10] CET job done\n"],
  ])("a zone beside the time leaves a choice: %s %j", async (file, text) => {
    const { events, said } = await initAndRun(text, file);
    expect(Object.values(events[0])).toContain("2024-03-14 13:05:09");
    expect(said).toContain("if that is this time's zone");
  });

  test.each([
    ["in.csv", beside("tz", "UTC")],
    ["in.csv", beside("offset", "+00:00")],
    ["in.csv", beside("zone", "north")],
    ["in.csv", beside("os_timezone", "Europe/Berlin")],
    ["in.csv", beside("tz", "Europe/Berlin", "2024-03-14T13:05:09Z")],
    ["in.log", "[2024-03-14 13:05:09] GET /a\n[2024-03-14 13:05:10] GET /b\n"],
  ])("but not %s %j", async (file, text) => {
    expect(Object.values((await initAndRun(text, file)).events[0])).toContain(AT);
  });

  test("each epoch takes its own unit", async () => {
    const { values } = await column("ts", [1710421509000, 1710421509, "1710421509000000", "1710421509000000000", 0]);
    expect(values).toEqual([AT, AT, AT, AT, null]);
  });

  test("placeholders become null", async () => {
    const { values, warnings } = await column("seen", ["2024-03-14 13:05:09", "", "N/A", "0000-00-00 00:00:00"]);
    expect({ values, warnings }).toEqual({ values: [AT, null, null, null], warnings: [] });
  });

  test("digits beyond the microsecond are kept beside the time", async () => {
    const { events } = await column("time", ["2024-03-14T13:05:09.123456789Z"]);
    expect(events).toMatchObject([
      { time: "2024-03-14T13:05:09.123456Z", time_original: "2024-03-14T13:05:09.123456789Z" },
    ]);
  });
});

test.each([
  ["time", ["2024-03-14 13:05:09 IST"], /IST is \+0530, or IST is \+0100/],
  ["time", ["2024-03-14 13:05:09 PST"], /PST is -0800 and PDT is -0700, or PST is \+0800/],
  ["time", ["2024-03-14 13:05:09 XYZT"], /XYZT is no zone/],
  ["time", ["2024-03-14 13:05:09 GMT+3"], /no format reads whole/],
  ["time", ["2024-03-14 13:05:09 Europe/Berlin"], /no format reads whole/],
  ["time", ["Mar 14 13:05:09"], /no year/],
  ["time", ["2024031409", "2024031410"], /a date without separators or a count/],
  ["time", ["2024-03-14", "2024-03-15", "soon"], /"soon"/],
  ["born", ["14.03.65", "15.03.91"], /two digits/],
  ["ts", ["1710421509", "1710421510", "1710421511", "9999"], /9999/],
  ["sum", ["12345678901234567.89", "1.5"], /more digits than a float/],
  ["sum", ["9007199254740993", "1.5"], /more digits than a float/],
  ["sum", ["1e-400", "1.5"], /more digits than a float/],
  ["sum", ["1,234", "5"], /may group thousands/],
  ["sum", ["1,5", "2.5"], /decimal point and others/],
  ["sum", ["1", "2", "about 3"], /about 3/],
])("%s of %j stays as it is, and a note says why", async (name, texts, note) => {
  const { values, said } = await column(name, texts);
  expect({ values, said }).toEqual({ values: texts, said: expect.stringMatching(note) });
});

test("a spreadsheet's days are pointed out", async () => {
  expect((await column("placed", ["45365.395833"])).said).toMatch(/spreadsheet/);
});

test.each([
  [
    ["1.50", "-", "NULL", ""],
    [1.5, null, null, null],
  ],
  [
    ["0.30000000000000004", "1.2500000000000000000"],
    [0.30000000000000004, 1.25],
  ],
  [
    ["1 200", "5"],
    [1200, 5],
  ],
  [["123456789012345678901"], [123456789012345678901n]],
  [
    ["12", "13", "14", "007"],
    ["12", "13", "14", "007"],
  ],
])("the numbers %j give %o", async (texts, expected) => {
  const { values, warnings } = await column("sum", texts);
  expect({ values, warnings }).toEqual({ values: expected, warnings: [] });
});

test.each(["007", "+4930123456"])("a single %s among many numbers keeps the column as text", async (code) => {
  const texts = [...Array.from({ length: 40 }, (_, n) => `${n + 10}`), code];
  expect((await column("sum", texts)).values).toEqual(texts);
});

test.each([
  ["cp1252", "Müller,Köln,Größe,Straße"],
  ["cp1252", "José,São Paulo,François,Muñoz,Søren,Zoë"],
  ["cp1252", "5 €,“hi” – it’s,20°C,3 m²"],
  ["cp1250", "Łukasz,Łódź,Małgorzata,Gdańsk"],
  ["cp1250", "Dvořák,Plzeň,Jiří,České Budějovice"],
  ["cp1250", "Győr,Szőke,Pécs,Erdős"],
  ["cp1250", "Čačak,Đorđe,Šimić,Varaždin"],
  ["cp1250", "Braşov,Timişoara,Mănăstire"],
  ["iso88592", "Łódź,Śląsk,Gdańsk,Świętokrzyskie"],
  ["cp1251", "Иван,Москва,Ольга,Казань"],
  ["koi8r", "Иван,Москва,Ольга,Казань"],
  ["cp866", "Иван,Москва,Ольга,Казань"],
  ["cp1253", "Γιώργος,Αθήνα,Μαρία,Πάτρα"],
  ["cp1254", "Ayşe,İstanbul,Çağrı,Diyarbakır"],
  ["cp1255", "דוד,ירושלים,שרה,חיפה"],
  ["cp1256", "محمد,القاهرة,فاطمة,الرياض"],
  ["cp1257", "Jānis,Rīga,Liepāja,Panevėžys"],
  ["cp874", "สมชาย,กรุงเทพ,สมหญิง,เชียงใหม่"],
  ["cp932", "ﾔﾏﾀﾞ ﾀﾛｳ,ｽｽﾞｷ ﾊﾅｺ,ｻﾄｳ ｲﾁﾛｳ"],
  ["cp932", "山田太郎,東京,鈴木花子,大阪"],
  ["eucjp", "山田太郎,東京,鈴木はなこ,大阪"],
  ["cp949", "김민수,서울,이영희,부산"],
  ["cp949", "똠방각하,서울,박지훈,대구"],
  ["gbk", "张伟,北京,王芳,上海"],
  ["big5", "陳大文,台北,林美玲,高雄"],
  ["cp850", "Müller,Köln,Größe,Straße"],
  ["macroman", "Müller,Köln,Größe,Straße"],
])("%s is found from %s", async (encoding, words) => {
  const { events, said } = await initAndRun(iconv.encode(table("name", words.split(",")), encoding), "in.tsv");
  expect([events.map(({ name }) => name).join(), said]).toEqual([words, expect.stringContaining("is a guess")]);
});

test("the trial counts every record", async () => {
  const { trial } = await initAndRun('# a note\nn,m\n1,2\n1,2\n3,4,5\n"6,7\n', "in.csv");
  expect(trial).toEqual({ records: 5, events: 2, rejects: 1, duplicates: 1, skipped: 1, warnings: 1, isWhole: true });
});

test("the quick guess sees the order of day and month late in the sample", async () => {
  const days = Array.from({ length: 15_000 }, (_, n) => `${1 + Math.floor(n / 1000)}/03/2024`);
  const steps = await quickSteps({ name: "in.tsv", open: () => once(Buffer.from(table("day", days))) });
  expect(steps).toEqual([["csv_load"], ["time_convert", { column: "day", read_formats: ["%d/%m/%Y"] }]]);
});

describe("what only looks like a time in UTC stays as it is", () => {
  test.each([
    ["timestamp", ["2024031422", "2024031423", "2024031424"]],
    ["timestamp", ["2024031409", "2024031410", "1719835200"]],
    ["timestamp", ["2403140905", "2403140906"]],
    ["timestamp", ["1403202409", "1503202410"]],
    ["timestamp", ["2024031409050112"]],
    ["Time (PST)", ["2024-03-14 09:00:00"]],
    ["time, GMT+01:00", ["2024-03-14 09:00:00"]],
  ])("%s %j, with a choice", async (name, texts) => {
    const { values, said } = await column(name, texts);
    expect(values).toEqual(texts);
    expect(said).toContain("not converted");
  });

  test.each([
    ["updated_by", 1719835200],
    ["bytes_sent", 1719835200],
    ["query_time_ns", 1719835200],
    ["created", 638460000000000000n],
  ])("%s %s", async (name, count) => {
    expect((await column(name, [count])).values).toEqual([count]);
  });

  test.each(["Time (UTC)", "time GMT+00:00", "est time"])("but %s is converted", async (name) => {
    expect((await column(name, ["14-MAR-24 01.05.09.000000 PM"])).values).toEqual([AT]);
  });
});

test("seconds with nine decimals keep them in a copy", async () => {
  const { events } = await column("ts", ["1710421509.000000123"]);
  expect(events[0]).toMatchObject({ ts: AT, ts_original: "1710421509.000000123" });
});

test.each([
  ["ts", "1710421509000", "1710421509", ["epoch_unit"]],
  ["ts", "1710421509000000", "1710421509000", ["epoch_unit"]],
  ["ts", "1710421509000", "86400000", []],
  ["ts", "1710421509000", "0", ["epoch_near_zero"]],
  ["ts", "1710421509", "0", ["epoch_near_zero"]],
  ["ts", "1710421509", "-1", ["epoch_near_zero"]],
  ["ts", "1710421509", "9999.5", ["epoch_near_zero"]],
  ["ts", "1710421509", "-86400000", []],
  ["time", "2024-03-14 13:05:09", "1970-01-01 00:00:00", []],
  ["date", "20240314", "240314", ["short_time"]],
  ["date", "20240314", " 2024111", ["short_time"]],
  ["date", "20240314", "19991231", []],
  ["time", "20240314 130509", "20240314 10509", ["short_time"]],
  ["time", "14.03.2024 13:05", "1.3.2024 9:05", []],
  ["sum", "12", "007", ["code_as_number"]],
  ["sum", "12", "+4930123456", ["code_as_number"]],
  ["sum", "12", "0", []],
  ["sum", "12", "+5", []],
  ["price", "1.5", "007", ["code_as_number"]],
  ["price", "1.5", "0.5", []],
  ["price", "1.5", "12345678901234567.89", ["float_rounded"]],
  ["price", "1.5", "9007199254740993", ["float_rounded"]],
  ["price", "1.5", "0.10000000000000001", []],
  ["price", "1.5", "1.500000000000000000000", []],
])("a config for %s %s meets %s beyond the sample, and warns of %j", async (name, usual, odd, codes) => {
  const { steps } = await column(name, [usual]);
  const { warnings } = await outcome(steps, table(name, [...Array(3000).fill(usual), odd]));
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

test.each([
  ["koi8-r", "привет мир", "заказ оплачен"],
  ["koi8-u", "Київ", "Львів"],
  ["iso8859-5", "Москва", "Казань"],
  ["gb18030", "成都", "大连"],
  ["cp932", "ｻﾄｳ", "ｲﾄｳ"],
  ["cp932", "ﾔﾏﾀﾞ", "ﾎﾝﾀﾞ"],
])("half-width katakana is told from other text: %s %s", async (encoding, ...names) => {
  const { events, steps } = await initAndRun(iconv.encode(table("name", names), encoding), "in.tsv");
  expect(steps[0]).toEqual(["decode", { encoding }]);
  expect(events.map(({ name }) => name)).toEqual(names);
});

test("ISO 2022 is named, since it passes for ASCII", async () => {
  const { said } = await initAndRun(table("name", ["\x1b$BEl5~\x1b(B"]), "in.tsv");
  expect(said).toContain("ISO 2022");
  expect((await initAndRun(table("name", ["\x1b(B\x1b[mplain"]), "in.tsv")).said).not.toContain("ISO 2022");
});

describe("a guess that no one sees says its doubts", () => {
  async function guess(text, named) {
    const caveats = [];
    const wanted = named && (() => ({ named: new Set(named), raw: new Set(), all: false }));
    const source = { name: "in.csv", open: () => once(Buffer.from(text)) };
    return { steps: await quickSteps(source, wanted, (caveat) => caveats.push(caveat)), caveats };
  }

  test.each([[undefined], [["at"]]])("a zone beside the time, for the columns %j", async (named) => {
    expect(await guess("at,tz\n2024-03-14 13:05:09,Europe/Berlin\n", named)).toEqual({
      steps: [["csv_load"]],
      caveats: ['"at" stays text, since "tz" holds "Europe/Berlin". A time function reads it as UTC.'],
    });
    expect((await guess("at,tz\n2024-03-14 13:05:09,UTC\n", named)).steps[1][0]).toBe("time_convert");
  });

  test("a header that may be a record, as init does", async () => {
    const rows = "Ann,Paris,red\nBob,Rome,green\nEve,Oslo,blue\n";
    const doubt = '"Ann,Paris,red" is taken as the header, but looks like the rows below it.';
    expect((await guess(rows)).caveats).toEqual([doubt]);
    expect((await initAndRun(rows, "in.csv")).said).toContain(doubt);
    expect((await initAndRun(`firstName,town,colour\n${rows}`, "in.csv")).notes).toEqual([]);
  });
});

describe("JSON from several producers", () => {
  const drafted = (events) => initAndRun(events.map((event, n) => `${JSON.stringify({ n, ...event })}\n`).join(""));

  test.each([
    [["2024-03-14T13:05:09Z", "2024-03-14T14:05:09+01:00", 1710421509]],
    [[1710421509000, 1710421509, 1710421509, "2024-03-14T13:05:09Z"]],
  ])("written times and epochs in one column are all converted: %j", async (times) => {
    const { events, codes, config } = await drafted(times.map((created_at) => ({ created_at })));
    expect([events.map((event) => event.created_at), codes]).toEqual([times.map(() => AT), []]);
    expect(config).not.toContain("without an offset");
  });

  test("a number that is no epoch stays, and is not taken for a time without an offset", async () => {
    const { events, config } = await drafted([...Array(20).fill({ at: "2024-03-14T13:05:09Z" }), { at: 7 }]);
    expect([events[0].at, events[20].at]).toEqual([AT, 7]);
    expect(config).not.toContain("without an offset");
  });

  test("it says when there are more columns than it judges", async () => {
    const wide = (count) => [Object.fromEntries(Array.from({ length: count }, (_, n) => [`c${n}`, true]))];
    expect((await drafted(wide(499))).said).toBe("");
    expect((await drafted(wide(500))).said).toContain("over 500 columns");
  });
});
