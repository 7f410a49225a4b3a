// Builds nested objects as JSON text, so that values are neither parsed nor spelled anew.
import { isObjectJson, membersOf } from "./json-scan.ts";

/** A value's JSON, and the keys that lead to its new place, each from `labelOf`. */
export interface Placement {
  readonly labels: readonly string[];
  readonly json: string;
}

export interface Nested {
  readonly json: string;
  /** The indexes of the placements that could not be made. */
  readonly blocked: ReadonlySet<number>;
}

/** An object's JSON, with the indexes of values in their places. */
export type Template = readonly (string | number)[];

/** An object's members by their labels. Each is JSON, until a placement leads into it. */
type Members = Map<string, Members | string>;

export const labelOf = (key: string): string => `${JSON.stringify(key)}:`;

/**
 * Puts values into the object `start`, and makes the objects between. Nothing is overwritten: a placement is blocked if
 * its place is taken, or lies within something that is not an object. Of two that meet, the one with fewer keys is made,
 * whichever comes first. `onObject` is called for each object that is made or opened, and may throw.
 */
export function nestJson(start: string, placements: readonly Placement[], onObject: () => void): Nested {
  const order = [...placements.keys()];
  if (!isObjectJson(start)) return { json: start, blocked: new Set(order) };
  const placeAll = (onEach: () => void): Nested => {
    const top = opened(start);
    const blocked = new Set(order.filter((index) => !place(top, placements[index], onEach)));
    return { json: spelled(top), blocked };
  };
  const asGiven = placeAll(onObject);
  if (asGiven.blocked.size === 0) return asGiven;
  order.sort((a, b) => placements[a].labels.length - placements[b].labels.length);
  return placeAll(() => {});
}

/** What `nestJson` makes of any values in these places of an empty object. There is none if two places meet. */
export function templateOf(places: readonly Placement["labels"][]): Template | undefined {
  // No JSON holds a bare NUL.
  const placements = places.map((labels, index) => ({ labels, json: `\0${index}\0` }));
  const { json, blocked } = nestJson("{}", placements, () => {});
  return blocked.size > 0 ? undefined : json.split("\0").map((piece, at) => (at % 2 ? Number(piece) : piece));
}

export function fillTemplate(template: Template, values: readonly string[]): string {
  let json = "";
  for (const piece of template) json += typeof piece === "string" ? piece : values[piece];
  return json;
}

function place(top: Members, { labels, json }: Placement, onObject: () => void): boolean {
  const last = labels.length - 1;
  let parent = top;
  for (let at = 0; at < last; at++) {
    let child = parent.get(labels[at]) ?? "{}";
    if (typeof child === "string") {
      if (!isObjectJson(child)) return false;
      onObject();
      child = opened(child);
      parent.set(labels[at], child);
    }
    parent = child;
  }
  if (parent.has(labels[last])) return false;
  parent.set(labels[last], json);
  return true;
}

function opened(object: string): Members {
  const members: Members = new Map();
  if (object !== "{}") for (const [key, { json }] of membersOf(object)) members.set(labelOf(key), json);
  return members;
}

function spelled(members: Members): string {
  let text = "";
  for (const [label, member] of members)
    text += (text === "" ? "{" : ",") + label + (typeof member === "string" ? member : spelled(member));
  return text === "" ? "{}" : `${text}}`;
}
