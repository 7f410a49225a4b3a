import { expect, test } from "vitest";
import { checkConfig } from "../../../api/index.ts";
import { run } from "./support.ts";

const ROW =
  `{"id": 9007199254740993, "max": 5, "a-b": {"c d": "é😀"}, "nums": [4, 2.0, 6], "items": [{"sku": "a", "price": 9.0, "tags": ["x"]},
{"sku": "B", "price": 2, "tags": []}, {"price": 5}]}`.replaceAll("\n", " ");

const flattening = (...fields) => [
  ["json_load"],
  ["druid_flatten", { fields: fields.map((field) => ({ name: "out", ...field })) }],
  ["keep", { columns: fields.map(({ name = "out" }) => name) }],
];
const path = (expr) => ({ type: "path", expr });
const jq = (expr) => ({ type: "jq", expr });

test.each([
  [{ type: "root", expr: "id" }, "9007199254740993"],
  [{ type: "tree", nodes: ["a-b", "c d"] }, '"é😀"'],
  [{ type: "tree", nodes: ["id", "x"] }, "null"],
  [path("$.a-b['c d']"), '"é😀"'],
  [path("items[0].price"), "9.0"],
  [path("$.items[7].sku"), "null"],
  [path("$.no.such"), "null"],
  [path("$.nums[-1]"), "6"],
  [path("$.nums[0,2]"), "[4,6]"],
  [path("$.nums[1:]"), "[2.0,6]"],
  [path("$.items[*].sku"), '["a","B",null]'],
  [path("$..sku"), '["a","B"]'],
  [path("$.items[0]['sku','price']"), '{"sku":"a","price":9.0}'],
  [path("$.items[?(@.price >= $.max)].price"), "[9.0,5]"],
  [path("$.items[?(@.sku =~ /b/i || @.sku == null)].price"), "[2,5]"],
  [path("$.items[?(@.sku in ['a', 'B'] && !(@.tags empty true))].sku"), '["a"]'],
  [path("$.items[?('x' in @.tags)].sku"), '["a"]'],
  [path("$.nums[?(@ > 3)]"), "[4,6]"],
  [path("$.[?(@.max == 5)].max"), "[5]"],
  [path("$..[?(@.price < 3)].sku"), '["B"]'],
  [path("$.items.length()"), "3"],
  [path("$.nums.avg()"), "4.0"],
  [path("$..price.sum()"), "16.0"],
  [path("$.keys()"), '["id","max","a-b","nums","items"]'],
  [path('$.concat($.max, "-", $.items[0].sku)'), '"5-a"'],
  [jq('.["a-b"]."c d"'), '"é😀"'],
  [jq(".items[-1].sku.deeper"), "null"],
  [jq('.["a-b"] | .[]'), '"é😀"'],
  [jq(".items[].price"), "9.0"],
  [jq("(.id) # a comment"), "9007199254740993"],
  [jq("keys"), '["a-b","id","items","max","nums"]'],
  [jq("empty"), "null"],
  [jq("-.max"), "-5"],
])("%j", async (field, json) => {
  const { lines, rejects } = await run(flattening(field), [ROW]);
  expect([...lines, ...rejects]).toEqual([`{"out":${json}}`]);
});

test("fields read the event as it came", async () => {
  const config = flattening(
    { name: "a", ...path("$.a.b") },
    { name: "b", ...jq(".a | keys") },
    { name: "c", ...jq(".a.b") },
  );
  expect((await run(config, ['{"a": {"b": 1}}'])).events).toEqual([{ a: 1, b: ["b"], c: 1 }]);
});

test.each([".x.y", ".x | .y", 'if .x == "s" then halt_error else .x.y end'])(
  "a failure of %s rejects only its own event",
  async (expr) => {
    const { events, rejects } = await run(flattening(jq(expr)), ['{"x": {"y": 1}}', '{"x": "s"}', '{"x": {"y": 2}}']);
    expect(events).toEqual([{ out: 1 }, { out: 2 }]);
    expect(rejects).toMatchObject([{ line: 2, code: "jq_failed" }]);
    expect(process.exitCode).toBeUndefined();
  },
);

test("jq that never ends rejects its event, and later events still run", async () => {
  const config = flattening(jq("until(.x > 0; .) | .x"));
  const { events, rejects } = await run(config, ['{"x": 1}', '{"x": 0}', '{"x": 2}'], { limits: { snippetMs: 1000 } });
  expect(events).toEqual([{ out: 1 }, { out: 2 }]);
  expect(rejects).toMatchObject([{ line: 2, code: "snippet_timeout" }]);
}, 20_000);

test("allowCode: false refuses jq programs, but not plain paths", async () => {
  await expect(run(flattening(jq(".x | length")), [], { allowCode: false })).rejects.toThrow("allowCode");
  expect((await run(flattening(jq(".x[0]")), ['{"x": [1]}'], { allowCode: false })).events).toEqual([{ out: 1 }]);
});

test.each([
  [path("$.a["), "expected a value"],
  [path("$.a.median()"), "one of the functions"],
  [path("$.a[?(@.b like 1)]"), "one of the operators"],
  [jq(".a |"), "syntax error"],
  [jq("1)] , [(2"), "syntax error"],
  [jq("nosuch(1)"), "nosuch/1 is not defined"],
  [{ type: "tree" }, 'needs "nodes"'],
])("%j is a config error", async (field, message) => {
  expect(await checkConfig(flattening(field))).toMatchObject([{ message: expect.stringContaining(message) }]);
});
