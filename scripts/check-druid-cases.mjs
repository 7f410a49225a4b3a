// Checks the built package against cases from Apache Druid's tests: node scripts/check-druid-cases.mjs DIR
// DIR holds druid-errors.ndjson, with expressions that must fail, and druid-specs/, with a folder for each spec.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ConfigError, runPipeline } from "eventmill";
import { fromDruid } from "eventmill/dialects";

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error("usage: node scripts/check-druid-cases.mjs DIR");
  process.exit(2);
}

const read = (...path) => readFileSync(join(folder, ...path), "utf8");
const quietly = { onWarning() {} };
const linesOf = (text) => text.split("\n").filter(Boolean);

/** A clear failure is one of ours, and not a crash that happened to reject the record. */
async function errorFault(line) {
  const { expr } = JSON.parse(line);
  const config = [
    ["json_load"],
    // The row stays text until the package reads it, so that 2.0 is still a DOUBLE.
    [
      "druid_flatten",
      { fields: Object.keys(JSON.parse(line).row).map((name) => ({ type: "tree", name, nodes: ["row", name] })) },
    ],
    ["druid_transform", { transforms: [{ name: "result", expression: expr }] }],
  ];
  try {
    const [event] = await runPipeline(config, [line], quietly).toArray();
    return `gave ${JSON.stringify(event.result)}`;
  } catch (error) {
    const code = error instanceof ConfigError ? error.diagnostics[0].code : error.code;
    return ["bad_expression", "expression_failed"].includes(code) ? undefined : `failed unclearly: ${error.message}`;
  }
}

/** Druid's text of each value, with a list of one as its item. A number's spelling gives its type. */
function texts(line) {
  const spelled = line.replace(/"(?:\\.|[^"\\])*"|-?\d[\d.eE+-]*/g, (word) => (word[0] === '"' ? word : `"${word}"`));
  const textOf = (value) => (value === null ? null : String(value));
  const simple = (value) =>
    !Array.isArray(value) ? textOf(value) : value.length === 1 ? textOf(value[0]) : value.map(textOf);
  return new Map(Object.entries(JSON.parse(spelled)).map(([name, value]) => [name, simple(value)]));
}

async function specFault(name) {
  const { config } = fromDruid(read("druid-specs", name, "spec.json"));
  const input = readdirSync(join(folder, "druid-specs", name)).find((file) => file.startsWith("input."));
  const expected = linesOf(read("druid-specs", name, "expected.ndjson")).map(texts);
  // The values are stated before dimensions are selected, so the last step keeps the stated fields as they are.
  const stated = [...expected[0].keys()].filter((field) => field !== "__time");
  const unselected = [...config.slice(0, -1), ["druid_dimensions", { metricFields: stated }]];
  const rows = [];
  for await (const line of runPipeline(unselected, read("druid-specs", name, input), quietly).lines())
    rows.push(texts(line));
  const whole = await runPipeline(config, read("druid-specs", name, input), quietly).toArray();
  if (rows.length !== expected.length || whole.length !== rows.length)
    return `gave ${rows.length} rows, not ${expected.length}`;
  for (const [at, row] of expected.entries()) {
    for (const [field, wanted] of row) {
      const found = rows[at].get(field) ?? null;
      if (!isDeepStrictEqual(found, wanted))
        return `row ${at + 1}: ${field} is ${JSON.stringify(found)}, not ${JSON.stringify(wanted)}`;
    }
  }
}

const specs = readdirSync(join(folder, "druid-specs"), { withFileTypes: true }).filter((entry) => entry.isDirectory());
const checks = [
  ...linesOf(read("druid-errors.ndjson")).map((line) => [JSON.parse(line).expr, () => errorFault(line)]),
  ...specs.map(({ name }) => [name, () => specFault(name)]),
];
let failed = 0;
for (const [name, check] of checks) {
  const fault = await check().catch((error) => `threw ${error.message}`);
  if (fault === undefined) continue;
  console.log(`FAIL ${name}: ${fault}`);
  failed++;
}
console.log(`${checks.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 || specs.length === 0 ? 1 : 0;
