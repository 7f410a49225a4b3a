// Estimates the memory that JSON takes once parsed. Its length is a poor guide: the three bytes `{},` become an object
// of 64.
import { CONTAINER_WEIGHT, ITEM_WEIGHT } from "./weight.ts";

/** No JSON weighs more than this for each byte, so short JSON need not be looked at. */
export const MOST_WEIGHT_PER_BYTE = 64;

const STRING_WEIGHT = 16;
/** A key that has not followed the same keys before needs a hidden class or a dictionary. So does an index. */
const NEW_KEY_WEIGHT = 128;
/** The length of the shortest JSON member, `"":0,`, which bounds how many members some bytes can hold. */
export const MEMBER_BYTES = 5;
const SHAPE_SLOTS = 1 << 16;

// Not by `Buffer`: the playground's page loads this file too.
const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_ARRAY, OPEN_OBJECT, CLOSE_OBJECT, ZERO, NINE] = Array.from(
  '"\\,:[{}09',
  (character) => character.charCodeAt(0),
);

/** Weighs any number of pieces of JSON, which share their hidden classes. */
export class JsonScale {
  private readonly shapes = new Int32Array(SHAPE_SLOTS);

  weigh(json: Uint8Array, start = 0, end = json.length): number {
    const { shapes } = this;
    const outerShapes: number[] = [];
    // A hash of the keys so far in the innermost object.
    let shape = 1;
    let weight = 0;
    let textStart = 0;
    let textEnd = 0;
    for (let at = start; at < end; at++) {
      const byte = json[at];
      if (byte === COMMA) weight += ITEM_WEIGHT;
      else if (byte === QUOTE) {
        textStart = ++at;
        while (at < end && json[at] !== QUOTE) at += json[at] === BACKSLASH ? 2 : 1;
        textEnd = at;
        weight += STRING_WEIGHT + textEnd - textStart;
      } else if (byte === COLON) {
        for (let index = textStart; index < textEnd; index++) shape = Math.imul(shape ^ json[index], 0x01000193);
        shape = Math.imul(shape + 1, 0x9e3779b1);
        const mayBeIndex = json[textStart] >= ZERO && json[textStart] <= NINE && json[textEnd - 1] <= NINE;
        if (mayBeIndex || shapes[shape >>> 16] !== shape) weight += NEW_KEY_WEIGHT;
        else weight -= STRING_WEIGHT + textEnd - textStart;
        shapes[shape >>> 16] = shape;
        textStart = textEnd;
      } else if (byte === OPEN_ARRAY) weight += CONTAINER_WEIGHT;
      else if (byte === OPEN_OBJECT) {
        weight += CONTAINER_WEIGHT;
        outerShapes.push(shape);
        shape = 1;
      } else if (byte === CLOSE_OBJECT) shape = outerShapes.pop() ?? 1;
    }
    return weight;
  }
}

/** Whether the object has more than `most` members. It only counts, and allocates nothing for them. */
export function hasMoreMembers(json: Uint8Array, start: number, end: number, most: number): boolean {
  if (end - start <= most * MEMBER_BYTES) return false;
  let depth = 0;
  let members = 0;
  for (let at = start; at < end && members <= most; at++) {
    const byte = json[at];
    if (byte === QUOTE) for (at++; at < end && json[at] !== QUOTE; ) at += json[at] === BACKSLASH ? 2 : 1;
    else if (byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_OBJECT) depth--;
    else if (byte === COLON && depth === 1) members++;
  }
  return members > most;
}

/** Whether parsing the text would take more than `most`. */
export function isHeavyJson(text: string, most: number): boolean {
  return text.length * MOST_WEIGHT_PER_BYTE > most && new JsonScale().weigh(Buffer.from(text)) > most;
}
