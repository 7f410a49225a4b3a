import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { defineStep } from "../../../../api/index.ts";
import { check } from "../../../support/property.ts";
import { LOAD, PICKY, REJECT_ALL, rejectUnless, replaying, saving } from "./support.ts";

const csv = (params = {}) => ["csv_load", params];
const latin = (text) => Buffer.from(text, "latin1");
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const parquet = (columns) =>
  Buffer.from(parquetWriteBuffer({ columnData: Object.entries(columns).map(([name, data]) => ({ name, data })) }));
const EXPLODE = [
  ["explode", { column: "batch", keep_empty: false }],
  ["hoist", { column: "batch" }],
];

describe("a replay gives what the corrected config gives on the source, for the records that were rejected", () => {
  // Each is the input, the first config, the corrected one, and the places of the recovered among the corrected's events.
  const CASES = {
    "JSON lines": ['{"n":1}\n{"n": 9007199254740993.0, "ok":"no"}\n', [LOAD, PICKY], [LOAD], [1]],
    "a line step that was added": [
      "{n: 1}\n",
      [LOAD],
      [["regex_replace_line", { regex: "n", repl_string: '"n"' }], LOAD],
      [0],
    ],
    "a line step that has changed": [
      '{"n":"a"}\n',
      [["regex_replace_line", { regex: '"a"', repl_string: "b" }], LOAD],
      [["regex_replace_line", { regex: '"a"', repl_string: '"b"' }], LOAD],
      [0],
    ],
    "a compressed source": [gzipSync('{"ok":"no"}\n'), [["gunzip"], LOAD, PICKY], [["gunzip"], LOAD], [0]],
    "a selector, which is not asked again": [
      '{"n":1}\n{"n":2}\n{"ok":"no"}\n',
      [["tail", { sample_size: 1 }], LOAD, PICKY],
      [["tail", { sample_size: 1 }], LOAD],
      [0],
    ],
    "a regex": [
      "a=1\nb:2\n",
      [["regex_load", { regex: "(?P<k>\\w)=(?P<v>\\d)" }]],
      [["regex_load", { regex: "(?P<k>\\w)[=:](?P<v>\\d)" }]],
      [1],
    ],
    "CSV rows": ['id;ok;note\n1;yes;a\n2;no;"x\r\n\r\ny"\n3;no;b,c,d,e\n', [csv(), PICKY], [csv()], [1, 2]],
    "CSV under titles and a sep= line": [
      "sep=|\nReport\n\nid|ok|a,b,c,d\n1|no|x\n",
      [csv({ skip_rows: 3 }), PICKY],
      [csv({ skip_rows: 3 })],
      [0],
    ],
    "CSV without a header": [
      "1;yes\n2,3,4;no\n",
      [csv({ primary_header: ["id", "ok"] }), PICKY],
      [csv({ primary_header: ["id", "ok"] })],
      [1],
    ],
    "a corrected delimiter": [
      "id;ok\n1;2\n",
      [csv({ delimiter: "," }), rejectUnless({ required: ["id"] })],
      [csv()],
      [0],
    ],
    "a corrected quote": ['id,size\n1,"5 disk\n2,x\n', [csv()], [csv({ quotechar: "" })], [0]],
    "a header in the corrected config's letter case": [
      "ID,ok\n1,no\n",
      [csv(), PICKY],
      [csv({ unique_columns: ["id"] })],
      [0],
    ],
    "a title that was taken for the header": [
      "Report\nid,n\n1,2\n",
      [csv({ skip_rows: 0 }), REJECT_ALL],
      [csv({ skip_rows: 1 })],
      [0],
    ],
    "CSV that was read as JSON": ['id,note\n1,"a\nb"\n2,c\n', [LOAD], [csv()], [0, 1]],
    "pretty-printed JSON that was read as lines": [
      '[\n {\n  "n": 1\n },\n {\n  "n": 2\n }\n]\n',
      [LOAD],
      [["unpack_json_array"], LOAD],
      [0, 1],
    ],
    "elements of an array": [
      '{"data":[{"ok":"no"},{"n":1},\n{"ok":"no",\n"n":2}]}',
      [["unpack_json_array", { path: "data" }], LOAD, PICKY],
      [["unpack_json_array", { path: "data" }], LOAD],
      [0, 2],
    ],
    "bytes of another encoding": [
      latin("id,name\n1,a\n2,caf\xe9\n"),
      [csv()],
      [["decode", { encoding: "cp1252" }], csv()],
      [1],
    ],
    "text of a wrong encoding": [
      latin('{"ok":"no","price":"5\x80"}\n'),
      [["decode", { encoding: "latin-1" }], LOAD, PICKY],
      [["decode", { encoding: "cp1252" }], LOAD],
      [0],
    ],
    "UTF-16 by its BOM": [utf16('{"a":"\ud800"}\n'), [LOAD], [["decode", { errors: "replace" }], LOAD], [0]],
    "Parquet rows": [
      parquet({ id: [1n, 2n ** 62n], x: [0.5, 2], ok: ["yes", "no"] }),
      [["parquet_load"], PICKY],
      [["parquet_load"]],
      [1],
    ],
    "exploded items": [
      '{"batch":[{"ok":"no"},{"n":1},{"ok":"no"}]}\n',
      [LOAD, ...EXPLODE, PICKY],
      [LOAD, ...EXPLODE],
      [0, 2],
    ],
    "a record that was rejected before it was exploded": [
      '{"ok":"no","batch":[{},{}]}\n',
      [LOAD, ["rename", { column: "a", new_name: "b" }], PICKY, ...EXPLODE],
      [LOAD, ...EXPLODE],
      [0, 1],
    ],
    "an item that is exploded further": [
      '{"batch":[{"x":[1]},{"ok":"no","x":[2,3]}]}\n',
      [LOAD, ...EXPLODE, PICKY, ["explode", { column: "x" }]],
      [LOAD, ...EXPLODE, ["explode", { column: "x" }]],
      [1, 2],
    ],
    "items of a CSV row": [
      'id,batch\n1,"[{""ok"":""no""},\n{}]"\n',
      [csv(), ["json_load_column", { column: "batch" }], ...EXPLODE, PICKY],
      [csv(), ["json_load_column", { column: "batch" }], ...EXPLODE],
      [0],
    ],
  };

  test.each(Object.entries(CASES))("%s", async (_, [input, first, corrected, places]) => {
    const source = () => ({ name: "in", open: () => input });
    const { saved } = await saving(first, source());
    const { lines } = await saving(corrected, source());
    expect(lines.length).toBeGreaterThan(Math.max(...places));
    const replay = await replaying(corrected, saved);
    expect([replay.lines, replay.saved]).toEqual([places.map((place) => lines[place]), ""]);
    // The first config rejects them again, and loses nothing on the way.
    expect(await replaying(first, saved)).toMatchObject({ lines: [], saved });
  });
});

describe("a source's name, date and context", () => {
  const LABELS = [
    ["add_filename", { column: "file" }],
    ["add_file_date", { column: "date" }],
    ["add_context", { key: "n", column: "n" }],
  ];
  const sources = () =>
    [1, 2].map((n) => ({
      name: `${n}.csv`,
      date: new Date(n * 1e12),
      context: { n: 2n ** 62n + BigInt(n) },
      open: () => `c${n},ok\n${n},no\n`,
    }));

  test("are each record's own, whatever the replay is given", async () => {
    const { saved } = await saving([csv(), ...LABELS, PICKY], sources());
    const given = { filename: "other", fileDate: "2000-01-01", context: { n: 0 }, header: "x,y" };
    const { lines } = await replaying([csv(), ...LABELS], saved, given);
    expect(lines).toEqual((await saving([csv(), ...LABELS], sources())).lines);
    expect(lines[1]).toContain('"file":"2.csv","date":"2033-05-18T03:33:20.000Z","n":4611686018427387906');
  });

  test("hold only the values that a step reads, and a replay asks only for those that it reads", async () => {
    const source = { name: "a", context: { n: 5, password: "hunter2" }, open: () => '{"ok":"no"}' };
    const first = await saving([LOAD, LABELS[2], PICKY], source, { context: { ["__proto__"]: "hunter2" } });
    const { saved, rejects } = await replaying([LOAD, PICKY], first.saved, { context: { password: "hunter2" } });
    expect(first.saved + saved).not.toContain("hunter2");
    expect(rejects).toMatchObject([{ context: { n: 5 }, context_keys: ["__proto__", "password"] }]);
    expect((await replaying([LOAD, LABELS[2]], saved)).events).toMatchObject([{ n: 5 }]);
    const needy = [LOAD, ["add_context", { key: "password", column: "p" }]];
    await expect(replaying(needy, saved)).rejects.toThrow(/Give --context for password\b/);
  });

  test("hold the run's context for a step of the user's own", async () => {
    const steps = [defineStep({ name: "tag", build: () => (row) => row.set("n", row.context.n) })];
    const { saved } = await saving([LOAD, ["tag"], PICKY], '{"ok":"no"}', { context: { n: 5 }, steps });
    expect((await replaying([LOAD, ["tag"]], saved, {}, { steps })).events).toMatchObject([{ n: 5 }]);
  });

  test("lose their values in a redacted replay, even where the reject is kept", async () => {
    const options = { context: { n: "private" }, limits: { recordBytes: 20 } };
    const first = await saving([LOAD, LABELS[2]], `{"a":"${"x".repeat(99)}"}`, options);
    const { saved, rejects } = await replaying([LOAD, LABELS[2]], first.saved, {}, { redact: true });
    expect([first.saved.includes("private"), saved.includes("private")]).toEqual([true, false]);
    expect(rejects).toMatchObject([{ truncated: true, context_keys: ["n"] }]);
  });

  test("leave out a source's own context that no step reads, and every secret", async () => {
    const source = { name: "a", context: { password: "hunter2" }, open: () => '{"ok":"no","u":"x"}' };
    const config = [LOAD, ["hmac", { column: "u", secret: "k" }], PICKY];
    const { saved, rejects } = await saving(config, source, { secrets: { k: "hunter2" } });
    expect([saved.includes("hunter2"), rejects[0].context_keys]).toEqual([false, ["password"]]);
  });

  test("under redact hold no value of the context, which a replay must then be given", async () => {
    const { saved } = await saving([LOAD, LABELS[2], PICKY], '{"ok":"no"}', {
      context: { n: "private" },
      redact: true,
    });
    expect(saved).not.toContain("private");
    await expect(replaying([LOAD, LABELS[2]], saved)).rejects.toThrow("Give --context for n");
    expect((await replaying([LOAD, PICKY], saved)).rejects).toMatchObject([{ context_keys: ["n"] }]);
    expect((await replaying([LOAD, LABELS[2]], saved, { context: { n: "x" } })).events).toMatchObject([{ n: "x" }]);
  });
});

test("a long header is written once, and serves the later rows", async () => {
  const input = `${"h".repeat(5000)},ok\n1,no\n2,no\n3,no\n`;
  const { saved } = await saving([csv(), PICKY], input);
  expect(saved.length).toBeLessThan(6000);
  const partly = await replaying([csv(), rejectUnless({ patternProperties: { h: { const: "1" } } })], saved);
  const rest = await replaying([csv()], partly.saved);
  expect([...partly.lines, ...rest.lines]).toEqual((await saving([csv()], input)).lines);
});

test("quotes in rows that were apart do not pair up", async () => {
  const { saved } = await saving([csv()], 'a,b\n1,"x\n2,"y" z\n3,ok\n4,w"\n');
  const again = await replaying([csv()], saved);
  expect([again.lines, again.saved]).toEqual([[], saved]);
  const apart = [2, 9].map((line) => JSON.stringify({ ...again.rejects[0], line, raw: line > 2 ? 'y"' : '1,"x' }));
  expect((await replaying([csv()], apart.join("\n"))).rejects).toMatchObject([{ line: 2, code: "unclosed_quote" }]);
});

test("a row that was taken for the header gives a warning if it is a record now", async () => {
  const { saved } = await saving([csv(), REJECT_ALL], "a,1\nb,2\n");
  const replay = await replaying([csv({ primary_header: ["k", "v"] })], saved);
  expect(replay).toMatchObject({ events: [{ k: "b" }], warnings: ["header_is_record"] });
});

describe("what cannot be replayed is kept, with the reason", () => {
  const keptBy = async (config, saved, options = {}) => {
    const { rejects, stats } = await replaying(config, saved, {}, options);
    expect(stats).toMatchObject({ read: rejects.length, rejected: rejects.length, emitted: 0 });
    expect(rejects.map(({ not_replayed, ...rest }) => `${JSON.stringify(rest)}\n`).join("")).toBe(saved);
    return rejects[0].not_replayed;
  };

  test("a record that was cut", async () => {
    const { saved } = await saving([csv()], `a,b\n1,${"x".repeat(99)}\n`, { limits: { recordBytes: 50 } });
    expect(await keptBy([csv()], saved)).toMatch(/only the start/);
    expect(await keptBy([csv()], saved, { redact: true })).toMatch(/only the start/);
  });

  test("a record that this replay's limit would cut", async () => {
    const { saved } = await saving([LOAD, PICKY], `{"ok":"no","x":"${"x".repeat(99)}"}`);
    expect(await keptBy([LOAD], saved, { limits: { recordBytes: 50 } })).toMatch(/--limit/);
  });

  test("an item without the reject that holds its record", async () => {
    const { saved } = await saving([LOAD, ...EXPLODE, PICKY], '{"batch":[{"ok":"no"},{"ok":"no"}]}');
    expect(await keptBy([LOAD, ...EXPLODE], saved.replace(/.*\n/, ""))).toMatch(/missing/);
  });

  test("a result of a run-wide step", async () => {
    const counting = [LOAD, ["aggregate", { aggregates: [{ function: "count" }] }]];
    const { saved } = await saving([...counting, REJECT_ALL], '{"n":1}');
    expect(await keptBy([LOAD], saved)).toMatch(/run-wide/);
  });

  test("a part of a JSON array", async () => {
    const { saved } = await saving([LOAD], '[\n{"n":1},\n{"n":2}\n]\n');
    expect(await keptBy([["unpack_json_array"], LOAD], saved)).toMatch(/cannot be unpacked/);
  });

  test.each([
    ["does not explode", [LOAD]],
    ["explodes another array", [LOAD, ["explode", { column: "other" }]]],
    ["rejects the record before exploding it", [LOAD, REJECT_ALL, ...EXPLODE]],
  ])("an item, if the config %s", async (_, config) => {
    const input = '{"other":[1],"batch":[{},{"ok":"no"},{},{"ok":"no"}]}';
    const { saved } = await saving([LOAD, ...EXPLODE, PICKY], input);
    const wrong = await replaying(config, saved);
    expect(wrong).toMatchObject({
      lines: [],
      rejects: [
        { item: [1], raw: input },
        { item: [3], continued: true },
      ],
    });
    const { lines } = await saving([LOAD, ...EXPLODE], input);
    expect((await replaying([LOAD, ...EXPLODE], wrong.saved)).lines).toEqual([lines[1], lines[3]]);
  });
});

test("a record of more items than a batch has room for", async () => {
  const batch = Array.from({ length: 3000 }, (_, n) => ({ n, ok: n % 1000 === 999 ? "no" : "yes" }));
  const input = JSON.stringify({ pad: "x".repeat(5000), batch });
  const { saved } = await saving([LOAD, ...EXPLODE, PICKY, ["omit", { columns: ["pad"] }]], input);
  expect((await replaying([LOAD, ...EXPLODE], saved)).events.map(({ n }) => n)).toEqual([999, 1999, 2999]);
});

test("a gzipped file is read, and one that holds no rejects is refused by its line", async () => {
  const { saved } = await saving([LOAD, PICKY], '{"ok":"no"}');
  expect((await replaying([LOAD], gzipSync(saved))).lines).toHaveLength(1);
  await expect(replaying([LOAD], `${saved}\n{"ok":"no"}\n`)).rejects.toThrow("rejects.ndjson: line 3 is not a reject");
  await expect(replaying([LOAD], gzipSync(saved).subarray(0, 30))).rejects.toMatchObject({ source: "rejects.ndjson" });
});

test("a config that would drop replayed events is refused", async () => {
  const { saved } = await saving([LOAD, PICKY], '{"ok":"no"}');
  await expect(replaying([LOAD, ["json_dump"], ["head", { sample_size: 1 }]], saved)).rejects.toThrow(/would drop/);
  await expect(replaying([LOAD, ["limit", { count: 1 }]], saved)).rejects.toThrow(/would drop/);
});

test("a run and its rounds of replay give each event of the last config once", async () => {
  const level = fc.integer({ min: 0, max: 3 });
  const item = fc.record({ b: level, parts: fc.array(level, { maxLength: 3 }) });
  const record = fc.record({ a: level, items: fc.array(item, { maxLength: 3 }) });
  const atMost = (column, maximum) => rejectUnless({ properties: { [column]: { maximum } } });
  const configOf = ([a, b, c], repeat_raw) => [
    ["unpack_json_array"],
    LOAD,
    atMost("a", a),
    ["explode", { column: "items", repeat_raw }],
    ["hoist", { column: "items" }],
    atMost("b", b),
    ["explode", { column: "parts" }],
    atMost("parts", c),
  ];
  const rounds = fc.array(fc.tuple(level, level, level), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    fc.array(record),
    rounds,
    fc.boolean(),
    async (records, [first, ...later], repeats) => {
      const input = JSON.stringify([...records, ...records.slice(-1)]);
      // Without code, a schema is interpreted, which spares compiling each.
      const options = { dedupe: false, allowCode: false };
      let { lines, saved } = await saving(configOf(first, repeats), input, options);
      for (const levels of [...later, [3, 3, 3]]) {
        const replay = await replaying(configOf(levels, repeats), saved, {}, options);
        expect(replay.stats.read).toBe(saved.split("\n").length - 1);
        lines = [...lines, ...replay.lines];
        saved = replay.saved;
      }
      const whole = await saving(configOf([3, 3, 3], repeats), input, options);
      expect([lines.toSorted(), saved]).toEqual([whole.lines.toSorted(), ""]);
    },
  );
  await check(property, { numRuns: 25 });
});
