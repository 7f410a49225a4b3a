import type { Limits } from "../limits.ts";
import { stringEnd } from "./json-scan.ts";
import { valueOfJson } from "./raw-json.ts";
import { TextBuilder } from "./text-builder.ts";

/**
 * Changes each text within valid, compact JSON, but no key. Parsing would hide the earlier values of a repeated key,
 * and move keys that look like integers, so all else is copied as it is.
 */
export function mapTexts(json: string, change: (text: string) => string, limits: Readonly<Limits>): string {
  let result: TextBuilder | undefined;
  let copied = 0;
  for (let start = json.indexOf('"'), end = 0; start >= 0; start = json.indexOf('"', end)) {
    end = stringEnd(json, start);
    if (json[end] === ":") continue;
    const text = valueOfJson(json.slice(start, end)) as string;
    const changed = change(text);
    if (changed === text) continue;
    result ??= new TextBuilder(limits);
    result.add(json.slice(copied, start) + JSON.stringify(changed));
    copied = end;
  }
  return result ? result.finish() + json.slice(copied) : json;
}
