import { isAscii } from "node:buffer";
import * as v from "valibot";
import { LineJoiner } from "../../src/formats/multiline.ts";
import { recordText } from "../../src/formats/record-lists.ts";
import { type Fault, type Records, SPAN } from "../../src/formats/records.ts";
import { explained } from "../../src/lib/regex/guard.ts";
import type { Regex } from "../../src/lib/regex/regex.ts";
import { mapOneStretch } from "../../src/lib/time-limit.ts";
import type { StepRef } from "../../src/row/fate.ts";
import { joinStep } from "../../src/step/declare.ts";
import { described, text } from "../../src/step/params.ts";
import { regexParam } from "../../src/step/regex.ts";
import { cautionOfEatenEscapes } from "../../src/step/regex-cautions.ts";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const multiline = joinStep({
  name: "multiline",
  summary: "Join continuation lines, such as those of a stack trace, to the line that starts their record.",
  details: `Put it before the load step. A record's lines are joined by \`\\n\`, whatever line ends the source has, and blank
lines at its end are left out. In \`regex_load\`, start the regex with \`(?s)\` so that \`.\` matches those line ends.

- Lines before the first start stay records of their own, for the load step to read or reject.
- A record that is longer than \`limits.recordBytes\` is rejected, and reading resumes at the next start.
- A live stream, whose size is unknown, ends its record once it has been quiet for \`timeout_ms\` after a whole line.
  Continuation lines that come later stay records of their own.
- The timeout never applies to a file, a file's own stream, an HTTP message with a \`Content-Length\`, or a source with a \`size\`. A pipe
  hides the size, so use \`decompress\` and not a piped decompressor, or raise \`timeout_ms\`.
- In a job, use [\`--settle\`](jobs.md#growing-logs) for a log that is being written: its last record then waits.`,
  params: {
    start: text("A Python regular expression that matches at the start of each record's first line."),
    timeout_ms: v.optional(
      described(
        v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(LONGEST_TIMER_MS)),
        "How long a live stream must be quiet for its last record to end.",
      ),
      1000,
    ),
  },
  examples: [
    {
      params: { start: "\\d\\d:\\d\\d " },
      input: "09:15 failed\n  at main.js:7\n09:16 stopped\n",
      output: ["09:15 failed\n  at main.js:7", "09:16 stopped"],
    },
  ],
  build(params, step) {
    const regex = regexParam("start", params.start);
    cautionOfEatenEscapes(step, "start", params.start);
    const by = { name: step.handle.name, position: step.handle.position };
    return ({ recordBytes, regexMs }) =>
      new LineJoiner({
        findStarts: (lines) => findStarts(lines, regex, regexMs, by),
        step: by,
        recordBytes,
        quietMs: params.timeout_ms,
      });
  },
});

function findStarts(lines: Records, regex: Regex, limitMs: number, by: StepRef): (boolean | Fault)[] {
  const texts = textsOf(lines);
  const safeLength = regex.safeLength(limitMs, "anchored");
  const areSafe = texts.every((line) => line.length <= safeLength);
  const results: (boolean | Error)[] = [];
  mapOneStretch(texts, (line) => regex.testStart(line), areSafe ? undefined : limitMs, results);
  return results.map((result) => {
    if (typeof result === "boolean") return result;
    const { code = "regex_failed", message } = explained(result) as NodeJS.ErrnoException;
    return { code, message, by };
  });
}

/** One decoding and many slices cost far less than a decoding for each line. */
function textsOf(lines: Records): string[] {
  const { bytes, spans, count } = lines;
  const whole = isAscii(bytes) ? bytes.toString("latin1") : undefined;
  const texts: string[] = [];
  for (let index = 0; index < count; index++)
    texts.push(whole?.slice(spans[SPAN * index], spans[SPAN * index + 1]) ?? recordText(lines, index));
  return texts;
}
