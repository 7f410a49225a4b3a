import { createHmac } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { checkConfig, compile, runPipeline } from "../../api/index.ts";
import { runConfigTests, runSteps, trace } from "../../authoring/index.ts";
import { hmacSha256 } from "../../src/lib/hmac.ts";
import { eventsIn, workspace } from "../cli/command.ts";
import { check } from "../support/property.ts";
import { ndjson, numbered, outcome } from "../support/run.ts";
import { runStep } from "./run-step.ts";

const KEY = "hunter2-not-a-real-key";
const secrets = { ids: KEY };
const STEP = ["hmac", { column: "a", secret: "ids" }];
const CONFIG = [["json_load"], STEP];
const oracle = (text, key = KEY) => createHmac("sha256", key).update(text).digest("hex");

test("the hash is createHmac's, for any key and text", () => {
  const unit = fc.constantFrom("a", "é", "€", "😀", "\ud800", "\0");
  const texts = fc.array(fc.oneof(fc.string(), fc.string({ unit, maxLength: 400, size: "max" })));
  return check(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 130, size: "max" }), texts, (key, list) => {
      const all = [...list, "€".repeat(256), "€".repeat(257)];
      expect(all.map(hmacSha256(key))).toEqual(all.map((text) => oracle(text, key)));
    }),
  );
});

test.each([
  ['"ana"', "ana"],
  ['""', ""],
  ['"\\u00e9\\n"', "é\n"],
  ['"\\ud800"', "\ufffd"],
  ["42", "42"],
  ["18446744073709551615", "18446744073709551615"],
  ["42.00", "42.0"],
  ["1E-7", "1e-07"],
  ["true", "True"],
  ['{"b": [null, false], "a": "é"}', '{"a":"é","b":[null,false]}'],
])("%s is hashed as %j", async (json, text) => {
  const { events, warnings } = await runStep(STEP, `{"a":${json}}`, { secrets, allowCode: false });
  expect([events, warnings]).toEqual([[`{"a":"${oracle(text)}"}`], []]);
});

test("null and missing are passed over, and output_column keeps the value", async () => {
  const step = ["hmac", { ...STEP[1], output_column: "b" }];
  const { events } = await runStep(step, ['{"a":null}', '{"n":1}', '{"a":"x"}'], { secrets });
  expect(events.map((line) => JSON.parse(line))).toEqual([{ a: null }, { n: 1 }, { a: "x", b: oracle("x") }]);
});

test("a path hashes every item, and warns where there is no array", async () => {
  const step = ["hmac", { column: ["to", "*", "id"], secret: "ids" }];
  const input = ['{"to":[{"id":"x","n":1.50},{},{"id":7}]}', '{"to":{"id":"x"}}'];
  expect(await runStep(step, input, { secrets })).toMatchObject({
    events: [`{"to":[{"id":"${oracle("x")}","n":1.50},{},{"id":"${oracle("7")}"}]}`, input[1]],
    warnings: ["wrong_type"],
  });
});

test.each([
  ["user_id", (value) => value],
  [["user", "user_id"], (user) => ({ user })],
])("a near miss of %j warns, however late it comes", async (column, wrap) => {
  const usual = Array.from({ length: 6000 }, (_, n) => (n % 3 ? { user_id: `u${n}` } : { n }));
  const input = [...usual, { userId: "x" }].map((event) => JSON.stringify(wrap(event)));
  const { events, warnings } = await runStep(["hmac", { column, secret: "ids" }], input, { secrets });
  const hashed = usual.map((event) => (event.user_id ? { user_id: oracle(event.user_id) } : event));
  expect(events).toEqual([...hashed, { userId: "x" }].map((event) => JSON.stringify(wrap(event))));
  expect(warnings).toEqual(["near_miss"]);
});

test("a column that no event has gives a warning", async () => {
  const { codes } = await outcome(CONFIG, ndjson(numbered(6000)), { secrets });
  expect(codes).toEqual(["missing_column"]);
});

describe("secrets", () => {
  test("are copied when the config is compiled", async () => {
    const ids = Buffer.from(KEY);
    const pipeline = compile(CONFIG, { secrets: { ids } });
    ids.fill(0);
    expect(await pipeline.run('{"a":"x"}').toArray()).toMatchObject([{ a: oracle("x") }]);
    expect(() => pipeline.run("", { secrets })).toThrow(/belongs to compiling/);
  });

  test.each([
    ["ids", undefined],
    ["ids", { ids: "" }],
    ["ids", { ids: new Uint8Array(0) }],
    ["ids", { ids: undefined }],
    ["ids", Object.create(secrets)],
    ["id", secrets],
    ["constructor", secrets],
    ["__proto__", secrets],
    ["IN_THE_ENVIRONMENT", secrets],
  ])("%s is missing from %j", async (secret, given) => {
    vi.stubEnv("IN_THE_ENVIRONMENT", KEY);
    const diagnostics = await checkConfig([["hmac", { column: "a", secret }]], { secrets: given });
    vi.unstubAllEnvs();
    expect(diagnostics).toMatchObject([
      { code: "missing_secret", path: [0, 1, "secret"], message: expect.stringContaining(`"${secret}"`) },
    ]);
    expect(inspect(diagnostics)).not.toContain("hunter2");
  });

  test.each([[KEY], [[KEY]], [new Map([["ids", KEY]])], [{ ids: [KEY] }], [{ ids: 7 }], [null]])(
    "%j is a bad option",
    async (given) => {
      const error = await checkConfig(CONFIG, { secrets: given }).catch((caught) => caught);
      expect(error.code).toBe("bad_option");
      expect(inspect(error)).not.toContain("hunter2");
    },
  );

  test("reach eventmill/testing, and show in no trace, error or object", async () => {
    const w = workspace({ config: CONFIG, "config.cases": [{ input: [{ a: "x" }], output: [{ a: oracle("x") }] }] });
    expect((await runConfigTests(w.path("config"), { secrets })).cases).toMatchObject([{ status: "passed" }]);
    expect(await runSteps(CONFIG, { a: "x" }, { secrets })).toEqual([{ a: oracle("x") }]);
    const traced = await trace(CONFIG, '{"a":"x"}', { secrets });
    expect(traced.records[0].output.a).toBe(oracle("x"));
    const run = runPipeline(CONFIG, "broken", { secrets });
    const shown = [
      traced,
      run,
      compile(CONFIG, { secrets }),
      await run.toArray().catch((error) => error),
      await runSteps([STEP, ["nothing"]], {}, { secrets }).catch((error) => error),
      await runConfigTests(w.path("config"), { secrets: { ids: `${KEY}2` } }).catch((error) => error),
    ];
    expect(shown.slice(3).map(({ code }) => code)).toEqual(["not_an_object", "bad_config", "tests_failed"]);
    expect(inspect(shown, { depth: Infinity, showHidden: true })).not.toContain("hunter2");
  });
});

describe("--secret", () => {
  const files = { config: CONFIG, in: '{"a":"x"}\n', "config.cases": [{ file: "in", output: [{ a: oracle("x") }] }] };
  const shell = (line) => workspace(files).shell(`export K=${KEY} EMPTY=; eventmill ${line}`);

  test("reaches run", () => {
    expect(eventsIn(shell("-c config -i in --secret other=HOME --secret ids=K").stdout)).toEqual([{ a: oracle("x") }]);
  });

  test.each(["check config", "trace -c config -i in", "test config"])("reaches %s", (line) => {
    const { status, stdout, stderr } = shell(`${line} --secret ids=K`);
    expect(status).toBe(0);
    expect(stdout + stderr).not.toContain("hunter2");
    expect(shell(line)).toMatchObject({ status: 2, stderr: expect.stringContaining('the secret "ids" is missing') });
  });

  test.each(["ids=$K", "$K", "$K=", "$K==", "ids=EMPTY", "ids=toString", "ids=K --secret ids=K"])(
    "refuses %s, and quotes no key",
    (flag) => {
      const { status, stderr } = shell(`-c config -i in --secret ${flag}`);
      expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: --secret /)]);
      expect(stderr).not.toContain("hunter2");
    },
  );
});
