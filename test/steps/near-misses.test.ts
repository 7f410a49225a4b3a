import { describe, expect, test } from "vitest";
import { compile, runPipeline } from "../../api/index.ts";
import { inChunks, ndjson, numbered, outcome } from "../support/run.ts";

const LOAD = ["json_load"];
const FLATTEN = ["flatten_dict"];
const omit = (...columns) => ["omit", { columns }];
const NESTED = { traits: { email: "a@example.com" } };

async function nearMisses(config, events) {
  const { warnings, error } = await outcome(config, ndjson(events));
  expect(error).toBeUndefined();
  return warnings.filter(({ code }) => code === "near_miss");
}

describe("omit", () => {
  test.each([
    [[omit("traits.email")], NESTED, 'A name is not a path: write ["traits", "email"].'],
    [[omit("traits.email")], { traits: '{"email":1}' }, '"traits" holds JSON text, and what is in that stays'],
    [[omit(["traits", "email"])], { traits: '\n {"email":1}' }, '"traits" holds JSON text'],
    [[omit(["a", "to", 0])], { a: { to: '["x"]' } }, '["a", "to"] holds JSON text'],
    [[omit(["a", "*", "b", "c"])], { a: [{ b: { c: 1 } }, { b: '{"c":1}' }] }, '["a", "*", "b"] holds JSON text'],
    [[omit("traits.emial")], NESTED, 'write ["traits", "email"]'],
    [[omit("a.traits.email")], { a: NESTED }, 'write ["a", "traits", "email"]'],
    [[omit("users.email")], { users: [{}, { email: "x" }] }, 'write ["users", "*", "email"].'],
    [[omit("users.0.email")], { users: [{ email: "x" }] }, 'write ["users", 0, "email"]'],
    [[omit(["traits", "emial"])], NESTED, 'has ["traits", "email"], which stays in the event'],
    [[omit(["Traits", "email"])], NESTED, 'has ["traits", "email"]'],
    [[omit(["a", "trait_s", "email"])], { a: NESTED }, 'has ["a", "traits", "email"]'],
    [[omit(["to", "*", "email"])], { to: [{ email: 1 }, { Email: 2 }] }, 'has ["to", "*", "Email"]'],
    [[omit(["to", "email"])], { to: [{}, { email: 1 }] }, 'has ["to", "*", "email"], which stays in the event'],
    [[omit(["a", "to", "0"])], { a: { to: ["x"] } }, 'has ["a", "to", 0]'],
    [[FLATTEN, omit(["traits", "email"])], NESTED, 'has "traits.email"'],
    [[omit("traits.email"), FLATTEN], NESTED, 'step 3 flattens only later: write ["traits", "email"]'],
    [[["flatten_dict", { depth_limit: 1 }], omit("a.traits.email")], { a: NESTED }, 'step 2 left "a.traits" whole'],
    [[FLATTEN, omit("traits")], NESTED, 'has "traits.email", which stays in the event'],
    [[FLATTEN, omit("traits_email")], NESTED, 'has "traits.email"'],
    [[["if_then_otherwise", { condition: ["contains", { column: "ssn" }], then: [omit("SSN")] }]], { ssn: 1 }, '"ssn"'],
  ])("warns of %j", async (steps, event, words) => {
    expect(await nearMisses([LOAD, ...steps], [{ n: 1 }, event, event])).toMatchObject([
      { step: "omit", line: 2, message: expect.stringContaining(words) },
    ]);
  });

  test.each([
    ["pasword", "password"],
    ["passwrod", "password"],
    ["passwerd", "password"],
    ["passwor", "password"],
    ["user_emial", "userEmail"],
    ["ip_addres", "ip_address"],
    ["Email", "email"],
    ["email", "email "],
    ["phone_number", "phoneNumber"],
  ])("takes %j for a slip of %j", async (name, column) => {
    expect(await nearMisses([LOAD, omit(name)], [{ [column]: 1 }])).toHaveLength(1);
  });

  test("takes no ordinary name for a slip of another", async () => {
    const names =
      `id _id ip uid uuid user users user_id user_ip user_ids username email emails email_hash $email phone iphone
      address address1 address2 token tokens content context consent contact contract county country state stats status
      score store scope date data time timer name game latitude altitude created_at created_by min_price max_price trial
      trail host ghost post cost src_ip dst_ip first_name last_name session sessions session_id publish published
      publisher referrer referred x y utm_source utm_medium price prize header headers sender gender`.split(/\s+/);
    for (const name of names) {
      const event = Object.fromEntries(names.filter((other) => other !== name).map((other) => [other, 1]));
      expect(await nearMisses([LOAD, omit(name)], [event])).toEqual([]);
    }
  });

  test.each([
    [
      [FLATTEN, omit("traits.email")],
      [NESTED, { traits: {} }, { traits: null }, { traits: { plan: 1 } }],
    ],
    [
      [omit("traits"), FLATTEN],
      [NESTED, { n: 1 }],
    ],
    [[omit("traits", "traits.email")], [NESTED, { "traits.email": 1 }]],
    [[omit("traits.email", ["traits", "email"])], [NESTED, { "traits.email": 1 }]],
    [[omit(["traits", "Email"], ["traits", "email"])], [NESTED]],
    [[omit(["traits", "phone"], ["Traits", "name"])], [NESTED]],
    [[omit(["to", "email"])], [{ to: [{ id: 1 }] }, { to: [] }]],
    [[omit(["to", "email"], ["to", "*", "email"])], [{ to: [{ email: 1 }] }]],
    [[omit("url")], [{ url: "x", "url.host": "y" }]],
    [[omit("email"), omit("Email")], [{ Email: 1 }]],
    [
      [["deep_copy", { column: "userId", new_name: "user_id" }], omit("userId")],
      [{ userId: 1 }, { user_id: 2 }],
    ],
    [[FLATTEN, omit("id")], [{ user: { id: 1 } }]],
  ])("is silent for %j", async (steps, events) => {
    expect(await nearMisses([LOAD, ...steps], events)).toEqual([]);
  });

  test("warns of a name that first comes late, and after an empty object was dropped", async () => {
    const events = [{ traits: {} }, ...numbered(30_000), { traits: { late_name: 1 } }];
    expect(await nearMisses([LOAD, FLATTEN, omit("traits")], events)).toMatchObject([{ line: 30_002 }]);
  });

  test("warns of a name that an earlier run has met, however late it comes", async () => {
    const late = { secret_Word: 1 };
    await outcome([LOAD], ndjson([late]));
    expect(await nearMisses([LOAD, omit("secret_word")], [...numbered(30_000), late])).toMatchObject([
      { line: 30_001 },
    ]);
  });

  test("warns before the event is yielded, once in each run, of all that the event shows", async () => {
    const pipeline = compile([LOAD, omit("pasword", "traits.email")]);
    for (const sizes of [[1], [1000]]) {
      const seen = [];
      const input = inChunks(ndjson([1, 2].map((password) => ({ password, ...NESTED }))), sizes);
      for await (const { password } of pipeline.run(input, { onWarning: ({ message }) => seen.push(message) }))
        seen.push(password);
      expect(seen).toEqual([expect.stringMatching(/"pasword".*"traits.email"/), 1, 2]);
    }
  });
});

describe("key columns", () => {
  const load = (...unique_columns) => ["json_load", { unique_columns }];
  const events = [1, 2].map((id) => ({ day: 1, event: { id } }));

  test("a dotted name warns at the first event", async () => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    for await (const _ of runPipeline([load("day", "event.id")], ndjson(events), { onWarning })) break;
    expect(warnings[0]).toMatchObject({ code: "near_miss", line: 1, message: expect.stringContaining("duplicates") });
    expect(warnings[0].message).toContain('write ["event", "id"]');
  });

  test("no warning advises the flatten_dict that the config has", async () => {
    const { warnings, codes } = await outcome([load("day", "event.id"), FLATTEN, omit("event")], ndjson(events));
    expect(codes).toEqual(["near_miss", "near_miss", "missing_column"]);
    for (const { message } of warnings.filter(({ step }) => step === "json_load")) {
      expect(message).toContain('step 2 flattens only later: write ["event", "id"]');
      expect(message).not.toContain("flatten_dict");
    }
  });

  test.each([
    [[load("day", "Event")], 1],
    [[load("day", ["event", "ID"])], 1],
    [[load("day", ["event", "id"])], 0],
    [[LOAD, FLATTEN, ["unique_token", { columns: ["day", "event"] }]], 1],
    [[LOAD, FLATTEN, ["unique_token", { columns: ["day", "event.id", "optional"] }]], 0],
  ])("%j warns %i times", async (config, count) => expect(await nearMisses(config, events)).toHaveLength(count));
});

describe("a path into JSON text", () => {
  const path = ["traits", "email"];

  test.each([
    ["csv_load", `n,traits\n${'1,"{""email"":""a@example.com""}"\n'.repeat(3)}`],
    ["json_load", ndjson([{ traits: '{"email":"a@example.com"}' }])],
  ])("warns after %s, also where the kernel writes the lines", async (load, text) => {
    for (const step of [omit(path), ["redact", { columns: [path] }]]) {
      const codes = [];
      for await (const _ of runPipeline([[load], step], text, { onWarning: ({ code }) => codes.push(code) }).lines());
      expect(codes).toContain("near_miss");
    }
  });

  test("is no near miss for other text, or for text that is dropped anyway", async () => {
    expect(await nearMisses([LOAD, omit(path)], [{ traits: "[none]" }, { traits: "" }])).toEqual([]);
    expect(await nearMisses([LOAD, omit(path), omit("traits")], [{ traits: "{}" }])).toEqual([]);
  });
});
