import * as v from "valibot";
import type { Regex } from "../../src/lib/regex/regex.ts";
import { findCards } from "../../src/lib/sensitive/cards.ts";
import { findEmails } from "../../src/lib/sensitive/emails.ts";
import { findIpAddresses } from "../../src/lib/sensitive/ip-addresses.ts";
import { type Finder, Spans } from "../../src/lib/sensitive/spans.ts";
import { alsoUrlEncoded } from "../../src/lib/sensitive/url-encoded.ts";
import { rootOf } from "../../src/lib/values/path.ts";
import { TOKEN } from "../../src/lib/values/value.ts";
import { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import { ParamError } from "../../src/step/builder.ts";
import { eventStep } from "../../src/step/declare.ts";
import { columns, described, text } from "../../src/step/params.ts";
import { regexOperation, regexParam } from "../../src/step/regex.ts";
import { cautionOfEatenEscapes } from "../../src/step/regex-cautions.ts";
import { NearMisses } from "../shared/near-misses.ts";

const MARK = "[REDACTED]";
const KINDS = ["email", "card", "ip"] as const;
const FINDERS: Record<(typeof KINDS)[number], Finder> = {
  email: findEmails,
  card: alsoUrlEncoded(findCards),
  ip: alsoUrlEncoded(findIpAddresses),
};

/** Changes each text of a row that the step is to search. It meets them in the same order each time. */
type TextMapper = (row: Row, change: (text: string) => string) => void;

export const redact = eventStep({
  name: "redact",
  summary: "Replace email addresses, card numbers and IP addresses within text with `[REDACTED]`.",
  details:
    "It searches text at any depth, and skips keys, numbers and the token. It relies on patterns, so it " +
    "[misses some things](privacy.md#what-redact-finds), and a reject's `raw` still holds the input. This step " +
    "changes events; the option `redact` only keeps values out of messages.",
  params: {
    columns: v.optional(columns("The columns to search. Defaults to all.")),
    kinds: v.optional(
      described(v.array(v.picklist(KINDS)), "Any of `email`, `card` and `ip`; or `[]`, for only `regex`."),
      [...KINDS],
    ),
    regex: v.optional(text("A Python regular expression whose matches are replaced as well.")),
  },
  examples: [
    {
      params: { columns: ["form"] },
      input: { form: { notes: ["Write to ada@example.com."], card: "4111 1111 1111 1111", order: "4111111111111112" } },
      output: { form: { notes: ["Write to [REDACTED]."], card: "[REDACTED]", order: "4111111111111112" } },
    },
    {
      params: { kinds: ["ip"], regex: "(?<=token=)\\w+" },
      input: { log: "203.0.113.77 GET /?token=s3cret" },
      output: { log: "[REDACTED] GET /?token=[REDACTED]" },
    },
  ],
  build(params, step) {
    const tokenAt = params.columns?.map(rootOf).indexOf(TOKEN) ?? -1;
    if (tokenAt >= 0) step.problem(["columns", tokenAt], "the token cannot be redacted");
    const named = params.columns?.map((name) => step.updates(name));
    const nearMisses = new NearMisses(step, params.columns ?? [], "is not redacted");
    const mapNamed = textMapper(named);
    const mapRow: TextMapper = (row, change) => {
      nearMisses.inspect(row);
      mapNamed(row, change);
    };
    const finders = [...new Set(params.kinds)].map((kind) => FINDERS[kind]);
    const clean = (text: string, row: Row, found = new Spans()) => {
      for (const find of finders) find(text, found);
      return found.isEmpty ? text : found.replace(text, MARK, row.origin.limits);
    };
    if (params.regex === undefined) {
      if (finders.length === 0) throw new ParamError(["kinds"], 'there is nothing to look for; give a kind or "regex"');
      return (row) => mapRow(row, (text) => clean(text, row));
    }
    const regex = regexParam("regex", params.regex);
    cautionOfEatenEscapes(step, "regex", params.regex);
    // Columns without a step give no warning, which the second visit would repeat.
    const mapQuietly = textMapper(named?.map(({ keys }) => new Column(keys)));
    const mayOverlap = new Set(params.columns?.map(rootOf)).size < (named?.length ?? 0);
    return regexOperation(step.handle, {
      regex,
      reach: "anywhere",
      arrays: true,
      read(row) {
        // A path drops the earlier values of a repeated key on its way. That must not happen between the two visits.
        if (mayOverlap) mapQuietly(row, (text) => text);
        return textsOf(row, mapRow);
      },
      compute: (texts) => texts.map((text) => matchesOf(regex, text)),
      finish(row, matches, texts) {
        let at = -1;
        // Where two columns overlap, a text that differs from the one that was searched is clean already.
        mapQuietly(row, (text) => (text === texts[++at] ? clean(text, row, matches[at]) : text));
      },
    });
  },
});

/** Without `columns`, it takes all but the token. */
function textMapper(columns: readonly Column[] | undefined): TextMapper {
  return (row, change) => {
    for (const column of columns ?? row.columns().flatMap((name) => (name === TOKEN ? [] : new Column(name)))) {
      row.updateTexts(column, change);
    }
  };
}

function textsOf(row: Row, mapRow: TextMapper): string[] {
  const texts: string[] = [];
  mapRow(row, (text) => texts[texts.push(text) - 1]);
  return texts;
}

function matchesOf(regex: Regex, text: string): Spans | undefined {
  let found: Spans | undefined;
  regex.forEachMatch(text, ({ 0: match, index }) => {
    found ??= new Spans();
    found.add(index, index + match.length);
  });
  return found;
}
