import { isObject, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import { literal } from "../print-literal.ts";
import { columnsOf, type SampleColumn } from "./columns.ts";
import type { DraftStep, Section } from "./draft.ts";

const BATCH_WORD = /^(?:events|batch|records|logs|entries|messages|hits)$/;

/**
 * Explodes an array of objects if its name, or times in its items, show that it is a batch. Otherwise only suggests it.
 */
export function batchSection(
  events: readonly ValueObject[],
  holdsTimes: (column: SampleColumn) => boolean,
): Section | undefined {
  const columns = columnsOf(events);
  const arrays = columns
    .filter(({ values }) => 2 * values.length > events.length && values.every(Array.isArray))
    .map((column) => ({ column, items: column.values.flat() as Value[] }))
    .filter(({ items }) => items.length > 0 && items.every(isObject))
    .map(({ column, items }) => {
      const isNamedSo = BATCH_WORD.test(column.words.at(-1) ?? "");
      return { column, items, isBatch: isNamedSo || columnsOf(items as ValueObject[]).some(holdsTimes) };
    })
    .sort((a, b) => Number(b.isBatch) - Number(a.isBatch) || b.items.length - a.items.length);
  if (arrays.length === 0) return undefined;
  const [{ column, isBatch }] = arrays;
  const wanted = isBatch ? "event" : "item";
  const item = events.some((event) => Object.hasOwn(event, wanted)) ? column.name : wanted;
  const steps: DraftStep[] = [
    ["explode", { column: column.name, output_column: item }],
    ["flatten_dict", { columns: [item] }],
  ];
  const name = literal(column.name);
  return isBatch
    ? {
        remark: `Each record is a batch. These make an event of each item of ${name}, with the batch's other columns.`,
        steps,
      }
    : { remark: `${name} is a list of objects. For an event for each of them, turn these on.`, suggestions: steps };
}

/** Objects that hold times are flattened, so that each time is a column to partition, query or chart by. */
export function flattenSection(
  events: readonly ValueObject[],
  holdsTimes: (column: SampleColumn) => boolean,
  isOfUse: (object: string) => boolean,
): Section | undefined {
  const membersOf = ({ values }: SampleColumn) => columnsOf(values.filter(isObject));
  const hasTimesInside = (column: SampleColumn): boolean =>
    membersOf(column).some((member) => holdsTimes(member) || hasTimesInside(member));
  const objects = columnsOf(events).filter((column) => isOfUse(column.name) && membersOf(column).length > 0);
  if (objects.length === 0) return undefined;
  const timed = objects.filter(hasTimesInside);
  const step: DraftStep = ["flatten_dict", { columns: (timed.length > 0 ? timed : objects).map(({ name }) => name) }];
  const remark = 'This makes a column "a.b" of each member b of an object a';
  return timed.length > 0
    ? { remark: `${remark}. To keep the objects, drop it, and write paths such as ["a", "b"] below.`, steps: [step] }
    : { remark: `${remark}. Without it, steps reach a member by its path, ["a", "b"].`, suggestions: [step] };
}
