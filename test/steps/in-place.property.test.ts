// Steps that change a value where it lies, on any values and by any path.
import fc from "fast-check";
import { expect, test } from "vitest";
import { RULES_JSON } from "../../src/lib/user-agent/uap-core.generated.ts";
import { among, anyText, deepEvents, numberText, pathWithWildcards, textOf } from "../src/step/kernel/arbitraries.ts";
import { expectExplained, mutated } from "../support/damage.ts";
import { check } from "../support/property.ts";
import { ndjson, outcome } from "../support/run.ts";

const step = among(
  (column) => ["key_value_parse", { column }],
  (column) => ["user_agent_parse", { column }],
  (column) => ["redact", { columns: [column] }],
  (column) => ["redact", { columns: [column], regex: "a+" }],
  (column) => ["remove_punctuation", { column }],
  (column) => ["json_load_column", { column }],
  (column) => ["lowercase_value", { column }],
  (column) => ["multiply", { column, multiplier: 3 }],
  (column) => ["cast", { columns: [{ column, type: "int" }] }],
);
const run = (steps, input) => outcome([["json_load"], ...steps], input, { dedupe: false });

test("a step does to each item under a path what it does to a column", () => {
  const value = fc.oneof(
    anyText,
    numberText,
    among(null, 2, 1.5, true, [], { a: "a@b.co" }, "a=1 b", "[1]", "curl/8.1"),
  );
  return check(
    fc.asyncProperty(step, fc.array(value, { minLength: 1 }), async (on, values) => {
      const items = values.map((v) => ({ v }));
      const flat = await run([on("v")], ndjson(items));
      const nested = await run([on(["o", "list", "*", "v"])], ndjson([{ o: { list: items } }]));
      expect(nested.events).toEqual(flat.rejects.length > 0 ? [] : [{ o: { list: flat.events } }]);
    }),
    { numRuns: 100 },
  );
});

test("steps by any paths, on damaged JSON, explain what they reject", () => {
  const steps = fc.array(
    fc.tuple(step, pathWithWildcards).map(([on, path]) => on(path)),
    { minLength: 1, maxLength: 3 },
  );
  return check(
    fc.asyncProperty(steps, mutated(deepEvents, among(...'{}[]",:\\ 1')), async (config, characters) => {
      const input = Buffer.from(characters.join(""));
      const result = await run(config, input);
      expectExplained(result);
      expect([result.error, result.stats.read]).toEqual([undefined, (await run([], input)).stats.read]);
    }),
    { numRuns: 80 },
  );
});

test("redact only takes text out, and finds a secret between any texts", () => {
  const secret = among(
    "ann.lee@example.org",
    "4111 1111 1111 1111",
    "203.0.113.77",
    "2001:db8::7",
    "ann%40example.org",
  );
  const noise = textOf([..."a@.:-4 1%é😀", "%40", "%2", "\ud800", "::", "b.co"], 12);
  return check(
    fc.asyncProperty(fc.array(fc.tuple(noise, secret, noise), { minLength: 20 }), async (parts) => {
      const texts = parts.map(([before, found, after]) => `${before}, (${found}), ${after}`);
      const { events } = await run([["redact"]], ndjson(texts.map((s) => ({ s }))));
      for (const [at, text] of texts.entries()) {
        expect(events[at].s).toContain(", ([REDACTED]), ");
        const kept = events[at].s.split("[REDACTED]").map((piece) => piece.replace(/[.()]/g, "\\$&"));
        expect(text).toMatch(new RegExp(`^${kept.join(".+")}$`));
      }
    }),
    { numRuns: 30 },
  );
});

test("a damaged user agent has the browser of the first rule that matches it", () => {
  const AGENTS = [
    "Mozilla/5.0 (Linux; Android 13; SM-G991B) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.1.2 Mobile Safari/537.36",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_1 like Mac OS X) AppleWebKit/605.1.15 Version/17.1 Mobile/15E148 Safari/604.1",
    "Mozilla/5.0 (Windows NT 10.0; rv:121.0) Gecko/20100101 Firefox/121.0 Edg/1.2 OPR/3.4.5",
    "Mozilla/5.0 (compatible; Googlebot/2.1) curl/8.5.0 CFNetwork/1.2 Darwin/23",
  ].map((agent) => agent.split(/\b/));
  const rules = JSON.parse(RULES_JSON).user_agent_parsers.map((rule) => [
    new RegExp(rule.regex),
    rule.family_replacement ?? "$1",
  ]);
  function browserOf(agent) {
    const [regex, name] = rules.find(([regex]) => regex.test(agent)) ?? [];
    return name?.replace("$1", () => regex.exec(agent)[1] ?? "") || "Other";
  }
  const agent = mutated(among(...AGENTS), among(...AGENTS.flat(), "İ", "\0", "$1"), { maxLength: 8 }).map(
    (words) => `x ${words.join("")}`,
  );
  return check(
    fc.asyncProperty(fc.array(agent, { minLength: 20 }), async (agents) => {
      const { events } = await run([["user_agent_parse", { column: "s" }]], ndjson(agents.map((s) => ({ s }))));
      expect(events.map(({ s }) => s.browser)).toEqual(agents.map(browserOf));
    }),
    { numRuns: 10 },
  );
});
