import { literal, visible } from "../../authoring/print-literal.ts";
import type { Drift } from "../../authoring/profile/drift.ts";
import type { ColumnProfile, OtherKeys, Profile, Scalar } from "../../authoring/profile/types.ts";
import { percent, typesText } from "../../authoring/profile/wording.ts";
import { counted, grouped } from "../../src/lib/count-text.ts";
import { quoteColumn } from "../../src/lib/values/path.ts";

/** Enough for a time with microseconds, in quotes. */
const LONGEST_VALUE = 29;
const LONGEST_NAME = 60;
const COMMONEST_SHOWN = 3;
/** Among endless keys, a member with a lesser share gets no row. */
const RARE = 0.01;

export function profileTable({ events, columns, otherKeys }: Profile): string {
  const shown = withoutRareKeys(columns, otherKeys !== undefined);
  const names = shown.map(({ name }) => name);
  const rows = shown.map((column) => [
    names.indexOf(column.name) === names.lastIndexOf(column.name) ? column.name : quoteColumn(column.path),
    typesText(column),
    percent(column.nullShare),
    column.distinct > 0 ? `${column.isDistinctExact ? "" : "~"}${grouped(column.distinct)}` : "",
    rangeText(column),
    commonestText(column),
  ]);
  const header = ["column", "types", "null", "distinct", "range", "commonest"];
  const table = aligned(
    [header, ...rows.map(([name, ...rest]) => [cut(visible(name), LONGEST_NAME), ...rest])],
    [2, 3],
  );
  const notes = [{ name: "The events", otherKeys }, ...shown].flatMap(({ name, otherKeys }) =>
    otherKeys ? [otherKeysNote(name, otherKeys)] : [],
  );
  const total = `${counted(events, "event")}, ${counted(columns.length, "column")}`;
  return [...(rows.length > 0 ? [table, ""] : []), total, ...notes].join("\n");
}

export function driftTable(drift: readonly Drift[]): string {
  return aligned(drift.map(({ change, column = "", message }) => [change, visible(column), message]));
}

/** Where keys are data, such as ids, a row for each would bury the real columns. */
function withoutRareKeys(columns: readonly ColumnProfile[], eventsHaveOtherKeys: boolean): ColumnProfile[] {
  const isCrowded = [eventsHaveOtherKeys];
  let hiddenLevel = Infinity;
  return columns.filter(({ path: { length: level }, nullShare, otherKeys }) => {
    if (level > hiddenLevel) return false;
    isCrowded[level] = otherKeys !== undefined;
    hiddenLevel = isCrowded[level - 1] && 1 - nullShare < RARE ? level : Infinity;
    return hiddenLevel !== level;
  });
}

function otherKeysNote(name: string, { distinct, values }: OtherKeys): string {
  const rest = `about ${counted(distinct, "more key")}, with ${counted(values, "value")}`;
  return `${visible(name)}: ${rest}, did not fit in the profile. Rare keys are listed only by --json.`;
}

function rangeText({ min, max, items }: ColumnProfile): string {
  if (min !== undefined && max !== undefined) return span(valueText(min), valueText(max));
  return items ? span(items.min === items.max ? "" : grouped(items.min), counted(items.max, "item")) : "";
}

const span = (from: string, to: string): string => (from === to || from === "" ? to : `${from} to ${to}`);

function commonestText({ commonest, values, distinct }: ColumnProfile): string {
  return commonest
    .filter(({ count }) => count > 1 || distinct <= COMMONEST_SHOWN)
    .slice(0, COMMONEST_SHOWN)
    .map(({ value, count, error }) => `${valueText(value)} ${error ? "~" : ""}${percent(count / values)}`)
    .join(", ");
}

const valueText = (value: Scalar): string => cut(literal(value), LONGEST_VALUE);

function cut(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

function aligned(rows: readonly string[][], toTheRight: readonly number[] = []): string {
  const widths = (rows[0] ?? []).map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  const padded = (cell: string, at: number) =>
    toTheRight.includes(at) ? cell.padStart(widths[at]) : cell.padEnd(widths[at]);
  return rows.map((row) => row.map(padded).join("  ").trimEnd()).join("\n");
}
