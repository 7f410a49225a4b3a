import { checkConfig, runPipeline } from "../../api/index.ts";

const TOKEN_MEMBER = /,"__ia__unique__token__":\d+|"__ia__unique__token__":\d+,?/;

/** Runs one step on lines of JSON. Events come back as text, so that `5.0` and long integers show as they are. */
export async function runStep(step, input, options = {}) {
  const warnings = [];
  const rejects = [];
  const run = runPipeline([["json_load"], step], [input].flat(), {
    // A table's row often lacks a column on purpose.
    onWarning: ({ code }) => code === "missing_column" || warnings.push(code),
    onReject: ({ code, message }) => void rejects.push({ code, message }),
    ...options,
  });
  const events = [];
  for await (const line of run.lines()) events.push(line.replace(TOKEN_MEMBER, ""));
  return { events, warnings, rejects, stats: run.stats };
}

/** The messages of a step's config errors, as one text. */
export async function problemsOf(step, options = {}) {
  const diagnostics = await checkConfig([["json_load"], step], options);
  return diagnostics.flatMap(({ severity, message }) => (severity === "error" ? [message] : [])).join("\n");
}
