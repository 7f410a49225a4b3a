import { expect, test } from "vitest";
import { checkConfig } from "../../api/index.ts";
import { workspace } from "../cli/command.ts";
import { outcome } from "../support/run.ts";
import { runStep } from "./run-step.ts";

const WEBKIT = "AppleWebKit/537.36 (KHTML, like Gecko)";
const CHROME = `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${WEBKIT} Chrome/120.0.6099.71 Safari/537.36`;

const configFor = (rules_file) => [["user_agent_parse", { column: "ua", ...(rules_file && { rules_file }) }]];
const saved = (text) => workspace({ "regexes.yaml": text }).path("regexes.yaml");
const withBrowsers = (rules) => saved(`user_agent_parsers:\n${rules}\nos_parsers: []\ndevice_parsers: []\n`);

test.each([
  [CHROME, ["Chrome", "120", "0", "6099", "Windows", "Other", false]],
  [
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_2 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.2 " +
      "Mobile/15E148 Safari/604.1",
    ["Mobile Safari", "17", "2", null, "iOS", "iPhone", false],
  ],
  [
    `Mozilla/5.0 (Linux; Android 13; SM-S911B) ${WEBKIT} SamsungBrowser/23.0 Chrome/115.0.0.0 Mobile Safari/537.36`,
    ["Samsung Internet", "23", "0", null, "Android", "Samsung SM-S911B", false],
  ],
  [
    "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)",
    ["Googlebot", "2", "1", null, "Other", "Spider", true],
  ],
  ["Mozilla/5.0 (compatible; probe/1.0; +bot@example.com)", [" +bot", null, null, null, "Other", "Spider", true]],
  ["curl/8.5.0", ["curl", "8", "5", "0", "Other", "Other", false]],
  ["", ["Other", null, null, null, "Other", "Other", false]],
  ["__proto__", ["Other", null, null, null, "Other", "Other", false]],
  [`${CHROME}${" ".repeat(2 ** 20)}Googlebot/2.1`, ["Chrome", "120", "0", "6099", "Windows", "Other", false]],
])("parses an agent, and again from its cache (%#)", async (ua, fields) => {
  const { events } = await outcome(configFor(), [{ ua }, { ua }], { dedupe: false });
  expect(events.map((event) => Object.values(event.ua))).toEqual([fields, fields]);
});

test("passes over null, and warns of another type", async () => {
  const lines = ['{"ua":null}', '{"ua":1.50}'];
  expect(await runStep(configFor()[0], lines)).toMatchObject({ events: lines, warnings: ["wrong_type"] });
});

test("takes paths, and a later change to one result reaches no other", async () => {
  const config = [
    ["user_agent_parse", { column: ["hits", "*", "ua"] }],
    ["add_label", { column: ["hits", 0, "ua", "browser"], label: "Changed" }],
  ];
  const { events } = await outcome(config, [{ hits: [{ ua: CHROME }, { ua: CHROME }] }]);
  expect(events[0].hits.map(({ ua }) => ua.browser)).toEqual(["Changed", "Chrome"]);
});

test("what a consumer does to a result does not reach the cache", async () => {
  const parse = async () => (await outcome(configFor(), [{ ua: CHROME }])).events[0].ua;
  (await parse()).browser = "Changed";
  expect((await parse()).browser).toBe("Chrome");
});

test("takes its rules from a file", async () => {
  const rules = saved(`
user_agent_parsers:
  # The first rule that matches counts.
  - regex: '(Mill)/(\\d+)(?:\\.(\\d+)|)'
    family_replacement: '$1 Browser'
    v3_replacement: 1.10
  - regex: '(Mill)'
os_parsers:
  - regex: 'on (\\w+)'
device_parsers:
  - regex: 'CRAWLER(s?)'
    regex_flag: 'i'
    device_replacement: 'Spider $1'
`);
  const { events } = await outcome(configFor(rules), [{ ua: "Mill/3 on Plan9, crawler" }, { ua: CHROME }]);
  expect(events.map(({ ua }) => Object.values(ua))).toEqual([
    ["Mill Browser", "3", null, "1.10", "Plan9", "Spider", true],
    ["Other", null, null, null, "Other", "Other", false],
  ]);
});

test("uap-core's own file gives what the built-in rules do", async () => {
  const parsed = async (rules) => (await outcome(configFor(rules), [{ ua: CHROME }])).events[0].ua;
  expect(await parsed("node_modules/uap-core/regexes.yaml")).toEqual(await parsed());
});

test("a slow rule of a file costs only its own record", async () => {
  const input = [{ ua: `${"a".repeat(50)}!` }, { ua: "aa" }];
  const result = await outcome(configFor(withBrowsers("- regex: '(a+)+$'")), input, { limits: { regexMs: 20 } });
  expect(result).toMatchObject({ events: [{ ua: { browser: "aa" } }], rejects: [{ code: "regex_timeout" }] });
});

test.each([
  ["no such file", () => "absent.yaml"],
  ['no list "user_agent_parsers"', () => saved("")],
  ["not valid YAML, at line 2", () => saved("a: 1\na: 2\n")],
  ['rule 2 of "user_agent_parsers" is not valid: Unterminated group', () => withBrowsers("- regex: a\n- regex: '('")],
  ["has no regex", () => withBrowsers("- family_replacement: a")],
  ["is not text", () => withBrowsers("- regex: a\n  v1_replacement: [1]")],
])("a bad rules file is a config error: %s", async (message, path) => {
  expect(await checkConfig(configFor(path()))).toMatchObject([
    { code: "bad_rules", path: [0, 1, "rules_file"], message: expect.stringContaining(message) },
  ]);
});
