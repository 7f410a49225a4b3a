import { isDeepStrictEqual } from "node:util";
import { parseConfig } from "../../../api/parse-config.ts";
import { parseCases } from "../../../authoring/config-tests/case-file.ts";
import { type Actual, CaseRunner } from "../../../authoring/config-tests/case-runner.ts";
import { literal, wrappedLiteral } from "../../../authoring/print-literal.ts";
import { dropToken } from "../../../authoring/run-steps.ts";
import { EventmillError } from "../../../src/lib/errors.ts";
import { parseJson } from "../../../src/lib/values/parse-json.ts";
import { sortedJson } from "../../../src/lib/values/text.ts";
import type { Value, ValueObject } from "../../../src/lib/values/value.ts";
import type { CompiledConfig } from "../../../src/plan/compiled-config.ts";
import { allEffects } from "../../../src/step/effects.ts";
import { CaseRecords, type History } from "./case-records.ts";
import { withConfig } from "./compile.ts";
import { stepLabel, type Task, type TaskContext } from "./context.ts";
import { SampleRun } from "./sampling/sample-run.ts";
import { notInSample } from "./trace.ts";

const MOST_RECORDS = 20;
const LONGEST_CASE = 1 << 20;
const READS_DATE = ["add_file_date", "max_time_ago"];

/** A test case that holds the record itself, and in which the record fares as it does in the sample. */
export function caseOf(task: Task<"keepCase">, context: TaskContext): Promise<{ text: string }> {
  const steps = parseConfig(task.config);
  return withConfig(steps, context, async (compiled) => {
    const sample = new SampleRun(compiled, task, context);
    const records = new CaseRecords(sample);
    const { failure } = await sample.run(records);
    const needed = records.neededFor(task.record.index);
    const own = needed.at(-1);
    if (!own?.endings.length) throw notInSample(failure);
    if (needed.length > MOST_RECORDS) throw noCase(`its events repeat those of ${needed.length - 1} other records`);
    // Here it has a seed. Without one, a case in which it leaves an event out would pass only by chance.
    if (isSampled(needed) && !isDeepStrictEqual(steps, parseConfig(task.config)))
      throw noCase('"sample" picks by chance. Give it a "random_seed"');

    const runner = new CaseRunner(steps, { ...(await context.options()), limits: context.flags.limit });
    try {
      for (const given of candidatesFor(needed, compiled, context)) {
        const test = { name: task.name, ...given };
        const spelled = literal(test);
        if (spelled.length > LONGEST_CASE)
          throw noCase('it is too large. Put it in a file, and give that as a case\'s "file"');
        const actual = await runner.run(parseCases(`[${spelled}]`)[0], "").catch(unlessBug);
        context.signal.throwIfAborted();
        if (!actual || !isFaithful(actual, needed, compiled)) continue;
        const { output, rejects, warnings } = actual;
        const expected = { output, ...(rejects.length > 0 && { rejects }), ...(warnings.length > 0 && { warnings }) };
        return { text: wrappedLiteral({ ...test, ...expected }, "", 2) };
      }
    } finally {
      await runner.close();
    }
    throw noCase(obstacleOf(own));
  });
}

function isSampled(needed: History[]): boolean {
  return needed.some(({ endings }) => endings.some(({ by }) => by?.name === "sample"));
}

/** The ways to give the records to a case, the plainest first. */
function* candidatesFor(
  needed: History[],
  { effects }: CompiledConfig,
  { flags }: TaskContext,
): Generator<ValueObject> {
  const { record, date } = needed[needed.length - 1];
  const steps = [...allEffects(effects)];
  const fileDate = date instanceof Date ? date.toISOString() : date;
  const settings: ValueObject = {
    ...(flags.dedupe === false && { dedupe: false }),
    ...(fileDate !== undefined && steps.some(({ name }) => READS_DATE.includes(name)) && { fileDate }),
    ...(flags.context && steps.some(({ readsContext }) => readsContext) && { context: flags.context }),
  };
  const source = { filename: record.source.name ?? "", ...(fileDate !== undefined && { fileDate }) };
  for (const input of inputsOf(
    needed,
    steps.some(({ kind }) => kind === "loadFile"),
  )) {
    yield { input, ...settings };
    yield { input, filename: source.filename, ...settings };
    yield { input, ...source, ...settings };
  }
}

function* inputsOf(needed: History[], isBinary: boolean): Generator<Value> {
  const texts = needed.map(({ record }) => record.raw());
  if (!isBinary && texts.every((text) => typeof text === "string")) {
    const { source, ref } = needed[0].record;
    const start = source.framing?.sourceStart?.() ?? {};
    const header = source.framing?.headerAt?.(ref.line) ?? start.header;
    const lines = [...(header === undefined ? [] : [header]), ...texts].flatMap((text) => text.split(/\r?\n/));
    yield lines;
    // Blank lines stand for the rows that the config skips.
    if (start.header_line) yield [...Array<string>(start.header_line - 1).fill(""), ...lines];
    if (start.delimiter) yield [`sep=${start.delimiter}`, ...lines];
    yield `[${texts.join(", ")}]`;
  }
  if (needed.every(({ loaded }) => loaded !== undefined)) yield needed.map(({ loaded = "" }) => withoutToken(loaded));
}

/** What `aggregate` makes of one record cannot be what it made of the sample, so those results are not compared. */
function isFaithful({ output, rejects }: Actual, needed: History[], { outline }: CompiledConfig): boolean {
  const endings = needed.flatMap((history) => history.endings);
  const sorted = (texts: string[]) => JSON.stringify(texts.sort());
  const codes = endings.flatMap(({ code }) => code ?? []);
  if (sorted(codes) !== sorted(rejects.map((reject) => `${(reject as ValueObject).code}`))) return false;
  if (endings.some(({ outcome }) => outcome === "aggregated")) return true;
  const isText = outline.yields !== "events";
  const written = endings.flatMap(({ line }) => (line === undefined ? [] : [isText ? line : withoutToken(line)]));
  return sorted(written.map(comparable)) === sorted(output.map(comparable));
}

/** A dumped line holds its token, which a record that is given as an event does not keep. */
function comparable(item: Value): string {
  return typeof item === "string" ? item.replace(/"__ia__unique__token__":\d+/, "") : sortedJson(item);
}

function withoutToken(event: string): Value {
  const value = parseJson(event, { depth: Infinity });
  dropToken(value);
  return value;
}

function obstacleOf({ record, endings }: History): string {
  if (typeof record.raw() !== "string")
    return 'it is not valid text. Put it in a file, and give that as a case\'s "file"';
  const by = endings.find((ending) => ending.by)?.by;
  return by
    ? `what ${stepLabel(by).replace("Step", "step")} does to it depends on the rest of the file`
    : "by itself it gives another result. It depends on the rest of the file, or on the time, or on chance";
}

function noCase(reason: string): EventmillError {
  return new EventmillError("no_case", `This record cannot be kept as a case: ${reason}.`);
}

function unlessBug(error: unknown): undefined {
  if (!(error instanceof EventmillError)) throw error;
}
