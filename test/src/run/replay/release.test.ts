// The fixtures are the first release's own rejects: see generate.mjs beside them.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CASES } from "../../../fixtures/release-rejects/cases.mjs";
import { LOAD, replaying, saving } from "./support.ts";

const savedOf = (name) =>
  readFileSync(new URL(`../../../fixtures/release-rejects/${name}.rejects`, import.meta.url), "utf8");
const sourceOf = (name) => ({ name, open: () => CASES[name].input });
const QUOTE_KEYS = ["regex_replace_line", { regex: "\\{(\\w+):", repl_string: '{"\\1":' }];
const EXPLODING = [QUOTE_KEYS, LOAD, ["explode", { column: "ok" }]];

test.each([
  ["lines.json", [QUOTE_KEYS, LOAD, ["add_filename", { column: "file" }]], {}, [1, 2]],
  ["rows.csv", [["csv_load"]], { header: "id;ok;note" }, [1]],
  ["rows.csv", [["csv_load", { header_row: "skip", primary_header: ["a", "b", "c"] }]], {}, [1]],
  ["latin.json", [["decode", { encoding: "cp1252" }], LOAD], {}, [0]],
  ["array.json", [["unpack_json_array", { path: "data" }], LOAD], {}, [0]],
  ["items.json", EXPLODING, { allItems: true }, [0, 1, 2, 3, 4]],
])("%s replays", async (name, config, given, places) => {
  const { lines } = await saving(config, sourceOf(name));
  const replay = await replaying(config, savedOf(name), given);
  expect([replay.lines, replay.saved]).toEqual([places.map((place) => lines[place]), ""]);
});

test.each([
  ["rows.csv", [["csv_load"]], /--header/],
  ["long.json", [LOAD], /only the start/],
])("%s holds too little, and is kept", async (name, config, reason) => {
  const { lines, rejects } = await replaying(config, savedOf(name));
  expect([lines, rejects]).toEqual([
    [],
    [{ ...JSON.parse(savedOf(name)), not_replayed: expect.stringMatching(reason) }],
  ]);
});

test("a record is kept if only some of its items were rejected, since they are not named", async () => {
  const { lines } = await saving(EXPLODING, sourceOf("items.json"));
  const replay = await replaying(EXPLODING, savedOf("items.json"));
  expect(replay.lines).toEqual([lines[0], lines[1], lines[4]]);
  expect(replay.rejects).toMatchObject([
    { line: 2, step: "validate", not_replayed: expect.stringMatching(/--all-items/) },
  ]);
  expect(await replaying(EXPLODING, replay.saved)).toMatchObject({ lines: [], saved: replay.saved });
});

test.each([1, 2])("a record that explodes a window at a time is kept, with %i of its items rejected", async (count) => {
  const [reject] = savedOf("items.json").split("\n");
  const raw = JSON.stringify({ pad: "x".repeat(3 << 20), ok: ["no", "no", "yes", "yes"] });
  const saved = `${JSON.stringify({ ...JSON.parse(reject), raw })}\n`.repeat(count);
  const { lines, rejects } = await replaying([LOAD, ["explode", { column: "ok" }]], saved);
  expect([lines.length, rejects.length]).toEqual([0, count]);
});

test.each(Object.keys(CASES))("today's rejects of %s have every field that the release wrote", async (name) => {
  const limits = CASES[name].flags && { recordBytes: 50 };
  const { rejects } = await saving(CASES[name].config, sourceOf(name), { limits });
  const released = savedOf(name)
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(rejects).toMatchObject(released.map((reject) => ({ ...reject, message: expect.any(String) })));
});
