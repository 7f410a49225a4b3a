// Puts a starter config together: unpacking, loading, reshaping, conversions, and what identifies an event.
import type { ValueObject } from "../../src/lib/values/value.ts";
import type { Candidate } from "./candidate.ts";
import { columnsOf, MOST_COLUMNS, type SampleColumn } from "./columns.ts";
import { type DraftStep, type Section, stepsOf } from "./draft.ts";
import { identitySection } from "./identity.ts";
import { batchSection, flattenSection } from "./nesting.ts";
import { numberSections } from "./numbers.ts";
import { chooseReading } from "./reading.ts";
import { readSample, type Sample, type SampleSource } from "./sample.ts";
import { type ZoneBeside, zoneBeside } from "./time-zones.ts";
import { timeSection } from "./times.ts";
import { type Thinning, tryOut } from "./trial.ts";

/** Spread over the sample, so that sorted dates still show the order of day and month. */
const FOR_SPEED: Thinning = { kept: 1000, characters: 1 << 18 };

/**
 * Given the steps that load and reshape the events, it tells which columns are read by name, which of those must not
 * become ISO times, and whether all the others are of use too.
 */
export type ColumnsWanted = (steps: DraftStep[]) => {
  named: ReadonlySet<string>;
  raw: ReadonlySet<string>;
  all: boolean;
};

const ALL: ColumnsWanted = () => ({ named: new Set(), raw: new Set(), all: true });

const TOO_WIDE: Section = {
  remark: `The events have over ${MOST_COLUMNS} columns, and the later ones were not judged. Add steps for any times or numbers among them.`,
  isUnsure: true,
};

/** What has been found so far. */
interface Draft {
  readonly sample: Sample;
  readonly reading: Candidate;
  /** From the load step on. */
  readonly sections: Section[];
  /** What the sections give, thinned. */
  events(): Promise<ValueObject[]>;
  /** Not thinned, so the step should leave little of each. */
  eventsAfter(step: DraftStep): Promise<ValueObject[]>;
}

/** Every section of the config, judged by the whole sample. */
export async function guessSections(source: SampleSource): Promise<Section[]> {
  const draft = await reshapedDraft(source, ALL, {});
  const { identity, isTyped } = draft.reading;
  const events = isTyped ? [] : await draft.events();
  const columns = columnsOf(events);
  const main = [...draft.sections, ...conversions(columns, draft.reading, { beside: zoneBeside(columns) })];
  if (new Set(events.flatMap(Object.keys)).size > MOST_COLUMNS) main.push(TOO_WIDE);
  const ordered = identity ? [identity, ...main] : [...main, identitySection(columns, events.length)];
  return [...draft.sample.sections, ...ordered];
}

/**
 * The steps that load and convert, for a command that runs them at once. To be quick, it judges only the columns that
 * are `wanted`, and where that is all of them, only some of the events.
 */
export async function quickSteps(
  source: SampleSource,
  wanted = ALL,
  onCaveat?: (caveat: string) => void,
): Promise<DraftStep[]> {
  const draft = await reshapedDraft(source, wanted, FOR_SPEED);
  const sections = [...draft.sample.sections, ...draft.sections];
  if (!draft.reading.isTyped) sections.push(...(await wantedConversions(draft, wanted)));
  for (const { caveat } of sections) if (caveat) onCaveat?.(caveat);
  // The command's columns are the file's.
  return stepsOf(sections).filter(([name]) => name !== "deep_copy");
}

async function wantedConversions(draft: Draft, wanted: ColumnsWanted): Promise<Section[]> {
  const { named, raw, all } = wanted(stepsOf(draft.sections));
  const keep: DraftStep = ["keep", { columns: [...named] }];
  const columns = columnsOf(all ? await draft.events() : named.size > 0 ? await draft.eventsAfter(keep) : []);
  const sections = conversions(columns, draft.reading, { noTimes: raw });
  if (!stepsOf(sections).some(([name]) => name === "time_convert")) return sections;
  // The zone may stand in a column that is not wanted.
  const beside = zoneBeside(all ? columns : columnsOf(await draft.events()));
  return beside ? conversions(columns, draft.reading, { noTimes: raw, beside }) : sections;
}

async function reshapedDraft(source: SampleSource, wanted: ColumnsWanted, thinning: Thinning): Promise<Draft> {
  const sample = await readSample(source);
  const reading = await chooseReading(sample, source);
  const sections = [...reading.sections];
  const { content, isWhole } = sample;
  const run = async (steps: DraftStep[], thinning?: Thinning): Promise<ValueObject[]> => {
    steps.push(["keep_duplicates"]);
    if (typeof content !== "string")
      return (await tryOut([...stepsOf(sample.sections), ...steps], source, thinning)).events;
    const { events } = await tryOut(steps, content, thinning);
    // The last record of a cut sample may be cut too.
    return isWhole || events.length < 2 ? events : events.slice(0, -1);
  };
  let last: { steps: string; events: Promise<ValueObject[]> } | undefined;
  const events = (): Promise<ValueObject[]> => {
    const steps = JSON.stringify(stepsOf(sections));
    if (last?.steps !== steps) last = { steps, events: run(stepsOf(sections), thinning) };
    return last.events;
  };
  if (!reading.givesText && !reading.isTyped) await reshape(sections, events, wanted);
  return { sample, reading, sections, events, eventsAfter: (step) => run([...stepsOf(sections), step]) };
}

/** Adds the sections that explode batches, and flatten objects with times in them. */
async function reshape(
  sections: Section[],
  sampled: () => Promise<ValueObject[]>,
  wanted: ColumnsWanted,
): Promise<void> {
  const holdsTimes = (column: SampleColumn): boolean => timeSection(column)?.steps !== undefined;
  let events = await sampled();
  for (const sectionFor of [batchSection, flattenSection]) {
    const { all, named } = wanted(stepsOf(sections));
    const isOfUse = (object: string) => all || [...named].some((name) => `${name}.`.startsWith(`${object}.`));
    const section = sectionFor(events, holdsTimes, isOfUse);
    if (section) sections.push(section);
    if (!section?.steps) continue;
    const reshaped = await sampled();
    if ([...wanted(stepsOf(sections)).named].some((name) => isTakenApart(name, events, reshaped))) sections.pop();
    else events = reshaped;
  }
}

/** Whether reshaping has made other columns of this array or object. */
function isTakenApart(name: string, before: readonly ValueObject[], after: readonly ValueObject[]): boolean {
  const has = (event: ValueObject) => Object.hasOwn(event, name) && event[name] !== null;
  const hasMembers = (event: ValueObject) => Object.keys(event).some((key) => key.startsWith(`${name}.`));
  return (before.some(has) && !after.some(has)) || (!before.some(hasMembers) && after.some(hasMembers));
}

function conversions(
  all: readonly SampleColumn[],
  reading: Candidate,
  { noTimes, beside }: { noTimes?: ReadonlySet<string>; beside?: ZoneBeside },
): Section[] {
  const columns = all.filter(({ name }) => !reading.settled?.includes(name));
  const times = columns.map((column) => (noTimes?.has(column.name) ? undefined : timeSection(column, beside)));
  const isTime = (section?: Section): boolean => Boolean(section?.steps ?? (section?.isUnsure && section.suggestions));
  const others = reading.givesText ? columns.filter((_, index) => !isTime(times[index])) : [];
  return [...times.filter((section) => section !== undefined), ...numberSections(others, reading.separator)];
}
