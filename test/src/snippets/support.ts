import { compile, TOKEN } from "../../../api/index.ts";
import { has } from "../../support/needs.ts";

export const INTERPRETERS = [
  { name: "Pyodide", python: undefined },
  ...(has("python3") ? [{ name: "python3", python: "python3" }] : []),
];

/** For tests that hold in either interpreter: python3 starts sooner. */
export const ANY_PYTHON = INTERPRETERS.at(-1).python;

export const snippet = (code, more = {}) => ["code_snippet", { code, ...more }];

export const markIf = (code, more = {}) => [
  "if_then_otherwise",
  { condition: ["bool_eval", { code, ...more }], then: [["add_label", { column: "hit", label: "y" }]] },
];

/** The output's lines without their tokens, and the rejects. */
export async function collect(compiled, lines, options = {}) {
  const rejects = [];
  const output = [];
  const run = compiled.run(`${lines.join("\n")}\n`, {
    dedupe: false,
    onReject: (bad) => rejects.push(bad),
    ...options,
  });
  const token = new RegExp(`,"${TOKEN}":\\d+|"${TOKEN}":\\d+,?`);
  for await (const line of run.lines()) output.push(line.replace(token, ""));
  return { output, rejects, stats: run.stats };
}

/** Many steps in one config, so that they share one interpreter. `run(step, lines)` runs just that one. */
export function stepTable(steps, options = {}) {
  const branches = steps.map((step, index) => [
    "if_then_otherwise",
    {
      condition: ["equals", { column: "case", value: `${index}` }],
      then: [["omit", { columns: ["case"] }], step],
    },
  ]);
  const compiled = compile([["json_load"], ["add_filename", { column: "case" }], ...branches], options);
  return {
    run: (step, lines, more = {}) => collect(compiled, lines, { filename: `${steps.indexOf(step)}`, ...more }),
    close: () => compiled.close(),
  };
}
