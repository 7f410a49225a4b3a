import { EventmillError, messageOf } from "../../../src/lib/errors.ts";
import { hostName } from "../../../src/lib/host.ts";
import { importOptional, localRequire } from "../../../src/lib/optional.ts";
import { finishesWithin } from "../../../src/lib/time-limit.ts";
import { parseJson } from "../../../src/lib/values/parse-json.ts";
import { textOf } from "../../../src/lib/values/text.ts";
import type { Value } from "../../../src/lib/values/value.ts";
import type { Origin } from "../../../src/row/origin.ts";
import { fail } from "../expressions/errors.ts";

interface Jq {
  raw(input: string, program: string, flags: string[]): string | undefined;
}

/** For each event, the first output of every program, or why there are none. */
export type JqRunner = (events: readonly string[], origin: Origin) => Promise<(Value[] | Error)[]>;

let instance: Promise<Jq> | undefined;

async function load(): Promise<Jq> {
  if (hostName === "Bun") {
    const problem = "Bun cannot stop a jq program at limits.snippetMs";
    throw new EventmillError("unsupported_host", `${problem}. Use Node or Deno, or a field of the type "path".`);
  }
  return importOptional("jq-web", "a jq field", async () => {
    const require = localRequire();
    // jq-web creates its one instance on import. Bypassing the cache gives a fresh one, which is neither the host's nor
    // one that was stopped.
    const path = require.resolve("jq-web");
    const cached = require.cache[path];
    delete require.cache[path];
    const loading: Promise<Jq> = require("jq-web");
    if (cached) require.cache[path] = cached;
    else delete require.cache[path];
    return loading;
  });
}

/** Gives jq's output, or its failure. An instance that was stopped midway is never used again. */
async function call(input: string, program: string, limitMs: number): Promise<string | Error> {
  instance ??= load();
  const loading = instance;
  const jq = await loading;
  if (loading !== instance) return call(input, program, limitMs);
  const { exitCode } = process;
  let output = "";
  try {
    const finished = finishesWithin(limitMs, () => {
      output = jq.raw(input, program, ["-c"]) ?? "";
    });
    if (finished) return output;
    instance = undefined;
    return Object.assign(new Error(`jq ran for more than limits.snippetMs (${limitMs} ms)`), {
      code: "snippet_timeout",
    });
  } catch (error) {
    const failure = error as { exitCode?: number; stderr?: string };
    if (failure.exitCode === undefined) instance = undefined;
    return jqError(failure.stderr ?? messageOf(error));
  } finally {
    process.exitCode = exitCode;
  }
}

export const jqError = (message: string): Error => Object.assign(new Error(message), { code: "jq_failed" });

/** With no input, jq compiles a program and runs none of it. */
export async function checkJq(program: string): Promise<void> {
  const result = await call("", ` ${program}`, Infinity);
  if (result instanceof Error)
    fail(result.message.split("\n")[0].replace(/^jq: error: | \(Unix shell.*| at <top-level>.*/g, ""));
}

/**
 * Starting jq costs milliseconds, so one call runs every program on a whole batch, writing one line for each event.
 * Each program has passed `checkJq` alone, so none can reach outside its brackets.
 */
export function jqRunner(programs: readonly { name: string; program: string }[]): JqRunner {
  const whole = `[${programs.map(({ program }) => `(try [first(${program}\n)] catch {error: .})`).join(", ")}]`;
  const readLine = (line: string, depth: number): Value[] | Error => {
    const outputs = parseJson(line, { depth: depth + 2 }) as (Value[] | { error: Value })[];
    const at = outputs.findIndex((output) => !Array.isArray(output));
    if (at < 0) return outputs.map((output) => (output as Value[])[0] ?? null);
    return jqError(
      `the jq field "${programs[at].name}" failed: ${textOf((outputs[at] as { error: Value }).error).slice(0, 300)}`,
    );
  };
  const run: JqRunner = async (events, origin) => {
    const { limits } = origin;
    await origin.yieldIfOverdue();
    const output = await call(events.join("\n"), whole, limits.snippetMs);
    const lines = output instanceof Error ? [] : output.split("\n").filter(Boolean);
    if (lines.length === events.length) return lines.map((line) => attempt(() => readLine(line, limits.depth)));
    if (events.length === 1) return [output instanceof Error ? output : jqError("the jq program halted")];
    // Something stopped the whole call, and only single events show which is at fault.
    const results: (Value[] | Error)[] = [];
    for (const event of events) results.push(...(await run([event], origin)));
    return results;
  };
  return run;
}

function attempt(read: () => Value[] | Error): Value[] | Error {
  try {
    return read();
  } catch (error) {
    return jqError(`jq's result cannot be kept: ${messageOf(error)}`);
  }
}
