import * as v from "valibot";
import { MOST_FOOTER_ROWS } from "../../src/formats/csv/footer.ts";
import { described } from "../../src/step/params.ts";

export const lineStart = v.pipe(
  v.string(),
  v.check((text) => /^[^\r\n]+$/.test(text) && text.trim() !== "", "it must be more than spaces, on one line."),
);
export const lineStarts = v.pipe(v.array(lineStart), v.minLength(1));

/** `uncounted` names the rows that are no part of a footer. */
export const skipFooter = (uncounted: string) =>
  v.optional(
    described(
      v.union([v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(MOST_FOOTER_ROWS)), lineStarts]),
      `The number of rows to skip at the end of each source, up to ${MOST_FOOTER_ROWS}, not counting ${uncounted}. Or a list of texts, such as \`["Total,"]\`: the last rows are skipped as long as each starts with one of them.`,
    ),
  );
