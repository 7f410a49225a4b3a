// What `check` says of patterns and replacements that work, but hardly as meant.

import type { Regex } from "../lib/regex/regex.ts";
import type { StepBuilder } from "./builder.ts";

const EATEN_ESCAPES: readonly [RegExp, string][] = [
  [/[\b]/, 'this holds a backspace, which is what \\b means in quotes. For a word boundary, write \\\\b or r"…".'],
  [
    // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what this looks for
    /[\x01-\x07]/,
    'this holds a control character, which is what \\1 means in quotes. For a group, write \\\\1 or r"…".',
  ],
];

/** `$&`, `$1`, `$<name>`, and a name or number in braces. `$1.50` is a price. */
const DOLLAR_GROUP = /\$(?:&|(\d+)(?!\d|[.,]\d)|<(\w+)>|\{(\w+)\})/g;

export function cautionOfEatenEscapes(step: StepBuilder, parameter: string, text: string): void {
  for (const [sign, message] of EATEN_ESCAPES) if (sign.test(text)) step.caution([parameter], message, "eaten_escape");
}

/** A dollar sign before anything but a group of this regex is taken to be meant. */
export function cautionOfDollarGroups(step: StepBuilder, parameter: string, replacement: string, regex: Regex): void {
  for (const [written, number, angled, braced] of replacement.matchAll(DOLLAR_GROUP)) {
    const group = number ?? angled ?? braced ?? "0";
    if (!regex.groupNames.has(group) && !(Number(group) <= regex.groupCount)) continue;
    const meant = /^[1-9]$/.test(group) ? `\\\\${group}` : `\\\\g<${group}>`;
    const message = `${written} is written as it stands: replacements are Python's. For the group, write ${meant}.`;
    step.caution([parameter], message, "dollar_group");
    return;
  }
}
