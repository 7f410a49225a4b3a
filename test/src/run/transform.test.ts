import { beforeAll, expect, test } from "vitest";
import { compileOrThrow } from "../../../api/compile-config.ts";
import { recordsOf } from "../../../src/formats/record-lists.ts";
import { startKernel } from "../../../src/kernel/kernel.ts";
import { Lifetime } from "../../../src/lib/lifetime.ts";
import { DEFAULT_LIMITS } from "../../../src/lib/limits.ts";
import { Transformer } from "../../../src/run/transform/transformer.ts";
import { collect } from "../../support/run.ts";

beforeAll(startKernel);

const CONFIG = [
  ["json_load"],
  ["explode", { column: "n" }],
  ["cast", { columns: { n: "int" } }],
  ["filter", { condition: ["not_equals", { column: "n", value: 0 }] }],
];

/** A transformer with no run around it. */
async function newTransformer() {
  const settings = {
    limits: DEFAULT_LIMITS,
    consumerTakes: "bytes",
    mostWorded: 2,
    writesLines: "never",
    lifetime: new Lifetime(),
  };
  return new Transformer(await compileOrThrow(CONFIG, {}).plan(), { name: "in" }, settings);
}

async function resultsOf(transformer, lines) {
  const batch = { kind: "text", records: recordsOf(lines, 1) };
  return (await collect(transformer.transform([batch]))).map(({ events: { rows }, warnings }) => ({
    rows: rows.map((row) => row.fate?.code ?? row.fate?.kind ?? row.toJson()),
    warnings: warnings.map(({ code, line, message, count }) => ({ code, line, isWorded: Boolean(message), count })),
  }));
}

test("a result holds each row's fate in order, and duplicates are left to the coordinator", async () => {
  const [{ rows }] = await resultsOf(await newTransformer(), ['{"n":["1",0]}', "{", '{"n":["1",0]}']);
  const event = expect.stringMatching(/^\{"n":1,"__ia__unique__token__":\d+\}$/);
  expect(rows).toEqual([event, "filtered", "invalid_json", rows[0], "filtered"]);
});

test("a batch gives the same rows whichever transformer takes it, and whatever came before", async () => {
  const lines = ['{"n":[3,"x"]}', "[]", '{"n":[0]}'];
  const used = await newTransformer();
  await resultsOf(used, ['{"other":1,"n":[7,8,9]}']);
  expect(await resultsOf(used, lines)).toEqual(await resultsOf(await newTransformer(), lines));
});

test("warnings come as data: the first few with their text, and the rest as a count for each batch", async () => {
  const transformer = await newTransformer();
  const worded = (line) => ({ code: "bad_cast", line, isWorded: true, count: 1 });
  const counted = (count) => ({ code: "bad_cast", line: undefined, isWorded: false, count });
  const [first] = await resultsOf(transformer, ['{"n":["a"]}', '{"n":["b","c","d"]}']);
  const [second] = await resultsOf(transformer, ['{"n":["e","f","g"]}']);
  expect(first.warnings).toEqual([worded(1), worded(2), counted(2)]);
  expect(second.warnings).toEqual([counted(3)]);
});

test("a batch with more exploded events than it has room for gives several results, in order", async () => {
  const items = Array.from({ length: 30_000 }, (_, index) => index + 1);
  const results = await resultsOf(await newTransformer(), [JSON.stringify({ n: items })]);
  expect(results.length).toBeGreaterThan(1);
  expect(results.flatMap(({ rows }) => rows.map((json) => JSON.parse(json).n))).toEqual(items);
});
