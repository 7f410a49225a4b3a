import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { counted, grouped } from "../../src/lib/count-text.ts";
import type { JsonText, StepJourney } from "../protocol/results.ts";
import { cutText } from "../values/json.ts";
import { TextBlock, Visible } from "../values/text.tsx";
import { Fold } from "./fold.tsx";
import { RecordValue } from "./record-value.tsx";

/** A longer list of columns is folded. */
const MOST_UNFOLDED = 4;
const PAGE = 200;
const LONGEST_NAME = 200;

/** A column with its value, its old and new values, or none. */
interface Entry {
  column: string;
  values: JsonText[];
}

function entriesOf({ read, missing, changes }: StepJourney): [verb: string, entries: Entry[]][] {
  const oldValues = new Map(changes.map(({ column, from }) => [column, from]));
  const changesWith = (hasOld: boolean, hasNew: boolean): Entry[] =>
    changes
      .filter(({ from, to }) => (from !== undefined) === hasOld && (to !== undefined) === hasNew)
      .map(({ column, from, to }) => ({ column, values: [from, to].filter((json) => json !== undefined) }));
  // What it read and then changed or removed is shown once, as the old value.
  const onlyRead = read.filter(({ column, value }) => oldValues.get(column) !== value);
  return [
    ["read", onlyRead.map(({ column, value }) => ({ column, values: [value] }))],
    ["missing", missing.map((column) => ({ column, values: [] }))],
    ["added", changesWith(false, true)],
    ["changed", changesWith(true, true)],
    ["removed", changesWith(true, false)],
  ];
}

/** What a step did, a fact to a line. The list is empty if it did nothing. */
export function factsOf(step: StepJourney): JSX.Element[] {
  const { branch, rewrote, warnings } = step;
  const facts = entriesOf(step)
    .filter(([, entries]) => entries.length > 0)
    .map(([verb, entries]) => fact(verb, <Columns entries={entries} />));
  if (branch) facts.push(fact("took", <code>{branch}</code>));
  if (rewrote) {
    const values = [rewrote.from, rewrote.to].map((line) => JSON.stringify(line));
    facts.push(fact("rewrote", <Values name="the line" values={values} />));
  }
  if (warnings.length > 0) facts.push(fact("warning", <TextBlock text={warnings.join("\n")} />));
  return facts;
}

function fact(verb: string, content: ComponentChildren): JSX.Element {
  return (
    <div key={verb} class={`record-fact is-${verb}`}>
      <span>{verb}</span> <div>{content}</div>
    </div>
  );
}

function Columns({ entries }: { entries: Entry[] }): JSX.Element {
  const [most, setMost] = useState(PAGE);
  const list = (): JSX.Element => (
    <ul class="record-columns">
      {entries.slice(0, most).map(({ column, values }) => (
        <li key={column}>
          <bdi>
            <Visible text={cutText(column, LONGEST_NAME)} />
          </bdi>{" "}
          <Values name={cutText(column, LONGEST_NAME)} values={values} />
        </li>
      ))}
      {entries.length > most && (
        <li>
          <button type="button" class="link" onClick={() => setMost(most + PAGE)}>
            Show more ({grouped(entries.length - most)} left)
          </button>
        </li>
      )}
    </ul>
  );
  if (entries.length <= MOST_UNFOLDED) return list();
  const names = cutText(entries.map(({ column }) => column).join(", "), LONGEST_NAME);
  const summary = (
    <>
      {counted(entries.length, "column")}{" "}
      <code class="soft">
        <Visible text={names} />
      </code>
    </>
  );
  return <Fold summary={summary} content={list} />;
}

function Values({ name, values: [first, second] }: { name: string; values: JsonText[] }): JSX.Element {
  return (
    <span class="record-values">
      {first !== undefined && <RecordValue name={name} json={first} />}
      {second !== undefined && (
        <>
          <span class="soft" role="img" aria-label="became">
            {" → "}
          </span>
          <RecordValue name={name} json={second} />
        </>
      )}
    </span>
  );
}
