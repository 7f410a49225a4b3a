import { TASKS } from "../../../../cli/playground/engine/tasks.ts";

/** Runs a task in this process, and gives its reply as the page would get it. */
export async function ask(name, { config, ...task }, flags = {}) {
  const context = {
    flags,
    signal: new AbortController().signal,
    options: async () => ({}),
    progress() {},
    watchSteps: () => () => {},
    watchFiles() {},
  };
  const text = typeof config === "string" ? config : JSON.stringify(config);
  return JSON.parse(JSON.stringify(await TASKS[name]({ records: 1000, config: text, ...task }, context)));
}
