import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile, defineStep, files, runPipeline, TOKEN } from "../../api/index.ts";
import { runSteps, trace } from "../../authoring/index.ts";
import { ingest } from "../../jobs/index.ts";
import { workspace as commandIn } from "../cli/command.ts";
import { workspace as jobIn } from "../jobs/support.ts";
import { collect, outcome, withoutToken } from "../support/run.ts";

const adding = (...keys) => [["json_load"], ...keys.map((key) => ["add_context", { key, column: key }])];
const source = (name, context, content = `{"in":"${name}"}`) => ({ name, context, open: () => content });

test("the nearest context that has the key wins", async () => {
  const pipeline = compile(adding("a", "b", "c"), { context: { a: "compile", b: "compile", c: "compile" } });
  const options = { context: { a: undefined, b: "run", c: "run" } };
  const expected = [
    { in: "1", a: "compile", b: "run", c: null },
    { in: "2", a: "compile", b: "run", c: "run" },
  ];
  const contexts = [{ b: undefined, c: null }, undefined];
  const sources = contexts.map((context, index) => source(`${index + 1}`, context));
  expect((await pipeline.run(sources, options).toArray()).map(withoutToken)).toEqual(expected);
  const { results } = await pipeline.runMessages(
    sources.map(({ open, context }) => ({ value: open(), context })),
    options,
  );
  expect(results.flatMap(({ events }) => events.map(withoutToken))).toEqual(expected);
});

test("it writes to a path, and a later change of one event reaches no other", async () => {
  const config = [
    ["json_load"],
    ["add_context", { key: "client", column: ["meta", "client"] }],
    ["add_context", { key: "tenant", column: ["meta", "tenant"] }],
    ["rename", { column: ["meta", "client", "ip"], new_name: "ip" }],
  ];
  const pipeline = compile(config, { context: { client: { ip: "a", port: 1 }, tenant: "t" } });
  const meta = { client: { port: 1 }, tenant: "t" };
  const expected = [
    { meta, ip: "a" },
    { meta: { own: 1, ...meta }, ip: "a" },
  ];
  const lines = ["{}", '{"meta":{"own":1}}'];
  expect((await pipeline.run(lines).toArray()).map(withoutToken)).toEqual(expected);
  const { results } = await pipeline.runMessages(lines.map((value) => ({ value })));
  expect(results.map(({ events }) => withoutToken(events[0]))).toEqual(expected);
});

test("a key that is missing or inherited is passed over with a warning", async () => {
  const context = Object.assign(Object.create({ inherited: 1 }), { tenant: "t" });
  const { events, warnings } = await outcome(adding("tenat", "inherited", "constructor", "__proto__"), "{}", {
    context,
  });
  expect(events).toEqual([{}]);
  expect(warnings.map(({ code }) => code)).toEqual(Array(4).fill("missing_context"));
  expect(warnings[0].message).toContain('Did you mean "tenant"?');
});

test("values are copied as a step's set copies them, and change no token", async () => {
  const context = { ...JSON.parse('{"__proto__":"p"}'), big: 2n ** 63n, at: new Date(0), list: [{ a: '"é' }] };
  const run = runPipeline(adding("__proto__", "big", "at", "list"), "{}", { context });
  context.list[0].a = "changed";
  const [{ [TOKEN]: token }] = await runPipeline(adding(), "{}").toArray();
  expect(await collect(run.lines())).toEqual([
    `{"${TOKEN}":${token},"__proto__":"p","big":9223372036854775808,"at":"1970-01-01T00:00:00.000Z","list":[{"a":"\\"é"}]}`,
  ]);
});

test.each([[{ a: Number.NaN }], [{ a() {} }], [{ a: new Map() }], [new Map()], [[]], ["a"], [null]])(
  "%o is refused",
  (context) => {
    expect(() => compile(adding(), { context })).toThrow(expect.objectContaining({ code: "bad_option" }));
    expect(() => compile(adding()).run("", { context })).toThrow(expect.objectContaining({ code: "bad_option" }));
  },
);

test("a source's bad context fails it only if a step reads it", async () => {
  expect(await outcome(adding(), source("s", new Map()))).toMatchObject({ events: [{ in: "s" }], error: undefined });
  expect((await outcome(adding("a"), source("s", new Map()))).error).toMatchObject({
    code: "bad_context",
    source: "s",
  });
});

test("runs of one config that take turns keep their own", async () => {
  const pipeline = compile(adding("a"), { dedupe: false });
  const runs = ["x", "y", 5, "z".repeat(2000)].map((a) => [a, pipeline.run("{}\n".repeat(20_000), { context: { a } })]);
  const counts = runs.map(
    async ([a, run]) => (await collect(run.lines())).filter((line) => JSON.parse(line).a === a).length,
  );
  expect(await Promise.all(counts)).toEqual(Array(4).fill(20_000));
});

test("an archive's entries have its context", async () => {
  const zip = readFileSync("test/src/formats/fixtures/mixed.zip");
  const config = [
    ["decompress"],
    ["regex_load", { regex: "(?P<line>.*)" }],
    ["add_filename", { column: "file" }],
    adding("a")[1],
  ];
  const { events } = await outcome(config, source("z", { a: 1 }, zip));
  expect(new Set(events.map(({ file }) => file)).size).toBeGreaterThan(1);
  expect(new Set(events.map(({ a }) => a))).toEqual(new Set([1]));
});

test("a step of your own reads a copy", async () => {
  const build = () => (row) => {
    row.context.list.push(2);
    row.set("seen", row.context);
  };
  const options = { steps: [defineStep({ name: "own", build })], context: { list: [1] } };
  expect(await runSteps([["own"]], { context: "a column" }, options)).toEqual([
    { context: "a column", seen: { list: [1] } },
  ]);
});

test("trace shows it", async () => {
  const { records } = await trace(adding("a"), "{}", { context: { a: 1 } });
  expect(records[0].steps.at(-1).added).toEqual({ a: 1 });
});

describe("the command", () => {
  const cases = [{ input: ["{}"], context: { a: 1.5 }, output: [{ a: 1.5 }] }];
  const start = () => commandIn({ config: adding("a"), "config.cases": cases, "in.json": "{}\n" });

  test.each([
    "run -i in.json",
    "trace -i in.json",
    'ingest -i in.json -o out --state state --concurrency 2 "$@" && cat out/*.ndjson #',
  ])("%s takes --context", (line) => {
    const flags = "-c config --context a=first --context b=2 --context a=x=y";
    expect(start().shell(`set -- ${flags}; eventmill ${line} "$@"`).stdout).toContain('"x=y"');
  });

  test("refuses a key without a value", () => expect(start().shell("eventmill -c config --context a").status).toBe(2));

  test("test gives a case its context", () => expect(start().shell("eventmill test config.cases").status).toBe(0));
});

test("a job gives each input the option and its source's own", async () => {
  const { job, write, path, lines } = jobIn();
  write("in/a.json", '{"in":"file"}\n');
  const [file] = files(path("in"));
  const input = [{ ...file, context: { b: 2n ** 60n } }, source("own", { b: "own" })];
  await ingest({ ...job, config: adding("a", "b"), input, context: { a: 1, b: 1 } });
  expect(
    lines()
      .map((line) => line.replace(/"__ia__\w+":\d+,/, ""))
      .sort(),
  ).toEqual(['{"in":"file","a":1,"b":1152921504606846976}', '{"in":"own","a":1,"b":"own"}']);
});
