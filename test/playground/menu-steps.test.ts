import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseConfig, runPipeline, TOKEN } from "../../api/index.ts";
import { offersFor } from "../../playground/menu/offers.ts";
import { placeMenu } from "../../playground/menu/placement.ts";
import {
  castStep,
  dropStep,
  filterSteps,
  inPlaceStep,
  problemWithName,
  renameStep,
} from "../../playground/menu/steps.ts";
import { check } from "../support/property.ts";
import { collect, outcome } from "../support/run.ts";

const ODD_NAMES = [
  'a"b',
  "it's",
  "a\\b",
  "a/b",
  "\\u0041",
  "😀",
  "\0\n\u2028",
  "",
  "a.b",
  "__proto__",
  "__time",
  "from",
];

/** A comment makes the text a Python literal, which must give the steps that the JSON does. */
function configOf(step) {
  const text = `[["json_load"], ${step}]`;
  JSON.parse(text);
  expect(parseConfig(`# Python\n${text}`)).toEqual(parseConfig(text));
  return parseConfig(text);
}

async function linesAfter(step, lines) {
  const config = [...configOf(step), ["omit", { columns: [TOKEN] }]];
  return collect(runPipeline(config, [Buffer.from(lines.join("\n"))], { onWarning() {} }).lines());
}

/** Puts each value, or none for `undefined`, at a path in an event of its own. Gives the places of those that are kept. */
async function keptBy(path, value, values, holder = path) {
  const wrap = (inner, key) => (typeof key === "number" ? `[${inner}]` : `{${JSON.stringify(key)}:${inner}}`);
  const lines = values.map((each, n) =>
    each === undefined ? `{"#n":${n}}` : `{"#n":${n},${holder.reduceRight(wrap, each).slice(1)}`,
  );
  const steps = filterSteps(path, value);
  const passed = async (step) => {
    const { events, rejects, error } = await outcome(configOf(step), [Buffer.from(lines.join("\n"))]);
    expect({ rejects, error }).toEqual({ rejects: [], error: undefined });
    return events.map((event) => event["#n"]);
  };
  const [kept, rest] = [await passed(steps.keep), await passed(steps.drop)];
  expect([...kept, ...rest].sort((a, b) => a - b)).toEqual(values.map((_, n) => n));
  return kept;
}

describe("a filter by a value", () => {
  const VALUES = [
    ...["null", '""', '"null"', "0", "false", "true", "5.0", "5.5", "1e+22", "9007199254740992", "9007199254740993"],
    ...["7".repeat(5000), '"\\ud800"', '"a\\/b\\\\n"', '"😀"', '"\\u0000"', "[]", "[5]", "[5.0]", "[null]", "{}"],
    ...['{"b":1,"a":[17.80]}', '{"__proto__":18446744073709551615}', `${"[".repeat(200)}${"]".repeat(200)}`],
  ];

  test.each(VALUES.slice(1).map((value, at) => [value.slice(0, 40), value, at + 1]))(
    "%s keeps its own row and no other",
    async (_, value, at) => expect(await keptBy(["v"], value, [...VALUES, undefined])).toEqual([at]),
  );

  test("null stands for a missing column too", async () => {
    for (const path of [["v"], ["__time"], ["a", "b"], ["a", 0, "b"]])
      expect(await keptBy(path, "null", [...VALUES, undefined])).toEqual([0, VALUES.length]);
  });

  test.each(ODD_NAMES)("in the column %j", async (name) => {
    for (const path of [[name], ["a", name], [name, 0]]) {
      expect(await keptBy(path, '"x"', ['"x"', '"y"', "null"])).toEqual([0]);
      expect(await keptBy(path, "null", ['"x"', '"y"', "null"])).toEqual([2]);
    }
  });

  test("a number also keeps the text that spells it, as equals does", async () => {
    expect(await keptBy(["v"], "200", ["200", '"200"', "200.0", "201"])).toEqual([0, 1, 2]);
  });

  test("an array's item is looked for among its items", async () => {
    const arrays = ['["new","sale"]', '["sales"]', '"sale"', "[]", undefined];
    expect(await keptBy(["tags", "*"], '"sale"', arrays, ["tags"])).toEqual([0]);
  });

  test("is not made where no condition could test it", () => {
    expect(filterSteps(["items", "*", "sku"], '"a"')).toBeUndefined();
    expect(filterSteps(["rows", "*"], "[1]")).toBeUndefined();
    expect(filterSteps(["v"], "1e999")).toBeUndefined();
  });

  test("splits any rows in two, with its own among those kept", () => {
    const values = fc.array(fc.json({ stringUnit: "binary", maxDepth: 2 }), { minLength: 1, maxLength: 4 });
    const splits = fc.asyncProperty(fc.string({ unit: "binary" }), values, async (name, all) => {
      expect(await keptBy([`c${name}`], all[0], all)).toContain(0);
    });
    return check(splits, { numRuns: 60 });
  });
});

describe("a step on a column", () => {
  test.each([...ODD_NAMES, "*"])("named %j", async (name) => {
    const key = JSON.stringify(name);
    const after = async (step, line = `{${key}:"5","z":1}`) => JSON.parse((await linesAfter(step, [line]))[0]);
    expect(await after(dropStep([name]))).toEqual({ z: 1 });
    expect(await after(castStep([name], "int"))).toEqual({ [name]: 5, z: 1 });
    expect(await after(renameStep([name], "y"))).toEqual({ y: "5", z: 1 });
    expect(await after(renameStep(["z"], name), '{"z":1}')).toEqual({ [name]: 1 });
  });

  test.each([
    [renameStep(["a", "b"], "c"), '{"a":{"b":1}}', '{"a":{"c":1}}'],
    [dropStep(["a", "*", "b"]), '{"a":[{"b":1,"c":2}]}', '{"a":[{"c":2}]}'],
    [castStep(["a", "*"], "float"), '{"a":["5",6]}', '{"a":[5.0,6.0]}'],
    [castStep(["a"], "bool"), '{"a":"yes"}', '{"a":true}'],
    [castStep(["a"], "string"), '{"a":9007199254740993}', '{"a":"9007199254740993"}'],
    [inPlaceStep("hash", ["a", "*"]), '{"a":["BenHogan"]}', '{"a":[8545539730387850342]}'],
    [inPlaceStep("url_parse", ["a"]), '{"a":"https://example.com/x"}', '"hostname":"example.com"'],
    [inPlaceStep("user_agent_parse", ["a"]), '{"a":"Firefox/128.0"}', '"browser":"Firefox"'],
  ])("%s", async (step, line, wanted) => expect((await linesAfter(step, [line]))[0]).toContain(wanted));

  test("a new name must be one that the column can take", () => {
    expect([problemWithName(["a"], "*"), problemWithName(["a", "b"], TOKEN)]).toEqual([undefined, undefined]);
    for (const name of ["", "a", TOKEN]) expect(problemWithName(["a"], name)).toBeDefined();
    expect(problemWithName(["a", "b"], "*")).toContain("every item");
  });
});

describe("the offers", () => {
  const labels = (target) => offersFor(target).flatMap((group) => group.map(({ label }) => label));

  test.each([
    [{ column: [TOKEN] }, "Drop column"],
    [{ column: ["a"], types: [] }, "Rename…, Drop column"],
    [{ column: ["a"], types: ["object"] }, "Rename…, Drop column, Cast to text, Hash"],
    [{ column: ["a", "*"], types: ["bool"] }, "Drop column, Cast to integer, Cast to float, Cast to text, Hash"],
    [
      { column: ["a"], types: ["int"] },
      "Rename…, Drop column, Cast to float, Cast to boolean, Cast to text, Parse as time…, Hash",
    ],
    [
      { column: ["a", 0], value: "[1]" },
      "Keep only rows with this value, Drop rows with this value, Drop column, Cast to text, Hash",
    ],
  ])("for %j", (target, wanted) => expect(labels(target).join(", ")).toBe(wanted));

  test.each([[["a"]], [["a", "b"]], [["a", 0]], [["a", "*"]], [["a", "*", "b"]], [[TOKEN]]])(
    "for the path %j all run",
    async (column) => {
      const offers = offersFor({ column, value: '"x"' }).flat();
      expect(offers.length).toBeGreaterThan(2);
      for (const { step } of offers.filter((offer) => "step" in offer)) await linesAfter(step, ['{"a":[{"b":"1"}]}']);
    },
  );
});

test.each([
  ["below", { left: 100, top: 50 }, { left: 100, top: 72 }],
  ["above, and in from the right edge", { left: 950, top: 560 }, { left: 692, top: 158 }],
  ["beside", { left: 100, top: 300 }, { left: 142, top: 192 }],
  ["inside, for an anchor that is not", { left: -90, top: -90 }, { left: 8, top: 8 }],
])("the menu opens %s", (_, { left, top }, place) => {
  const anchor = { left, top, right: left + 40, bottom: top + 20 };
  expect(placeMenu(anchor, { width: 300, height: 400 }, { width: 1000, height: 600 })).toEqual(place);
});
