import { runPipeline, TOKEN } from "../../../api/index.ts";

/** Runs a config on text or lines. `lines` are the events as JSON without their tokens, so that 2.0 differs from 2. */
export async function run(config, input, options = {}) {
  const rejects = [];
  const warnings = [];
  const hooks = {
    onReject: (reject) => void rejects.push(reject),
    onWarning: (warning) => void warnings.push(warning),
  };
  const lines = [];
  for await (const line of runPipeline(config, input, { ...hooks, ...options }).lines())
    lines.push(line.trim().replace(new RegExp(`"${TOKEN}":\\d+,|,?"${TOKEN}":\\d+`), ""));
  return { lines, events: lines.map((line) => JSON.parse(line)), rejects, warnings };
}

export const computing = (expression, more = {}) => [
  ["json_load"],
  ["druid_transform", { transforms: [{ name: "out", expression }], ...more }],
  ["keep", { columns: ["out"] }],
];

/** A whole ingestion spec around the parts of a data schema. */
export const specOf = (dataSchema, inputFormat = { type: "json" }) => ({
  type: "index_parallel",
  spec: {
    dataSchema: { timestampSpec: { column: "ts", missingValue: "2024-01-01" }, ...dataSchema },
    ioConfig: { type: "index_parallel", inputFormat },
  },
});

export const transformsOf = (expressions) =>
  Object.entries(expressions).map(([name, expression]) => ({ type: "expression", name, expression }));
