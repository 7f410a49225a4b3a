// Gathers an input of parsed objects, or of lines, into batches.
import { type ObjectItem, plainItem } from "../../formats/object-loader.ts";
import { badInput } from "../../lib/errors.ts";
import { PAGE_BYTES } from "../../sources/content.ts";
import type { Puller } from "../../sources/puller.ts";

const BATCH_OBJECTS = 256;

export async function* objectBatches(puller: Puller, depth: number): AsyncGenerator<ObjectItem[]> {
  for (
    let items: ObjectItem[] = [];
    await puller.take((object) => items.push(plainItem(object, depth)) < BATCH_OBJECTS);
    items = []
  )
    yield items;
}

/** Not a generator, so that it can be closed while it waits. */
export function lineBatches(puller: Puller): AsyncIterable<string[]> {
  let isFirst = true;
  const next = async (): Promise<IteratorResult<string[]>> => {
    const lines: string[] = [];
    let units = 0;
    const more = await puller.take((item) => {
      for (const line of Array.isArray(item) ? item : [item]) {
        if (typeof line !== "string") throw badInput("an array of lines holds something that is not a string.");
        lines.push(withoutLineEnd(isFirst ? line.replace(/^\uFEFF/, "") : line));
        units += line.length + 1;
        isFirst = false;
      }
      return units < PAGE_BYTES;
    });
    return more ? { done: false, value: lines } : { done: true, value: undefined };
  };
  return { [Symbol.asyncIterator]: () => ({ next }) };
}

function withoutLineEnd(line: string): string {
  const text = line.endsWith("\n") ? line.slice(0, -1) : line;
  return text.endsWith("\r") ? text.slice(0, -1) : text;
}
