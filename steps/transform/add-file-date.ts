import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { column } from "../../src/step/params.ts";
import { requireFileDate } from "../shared/file-date.ts";

export const addFileDate = eventStep({
  name: "add_file_date",
  summary: "Set a column to the date of the event's source.",
  details:
    "The date is the `fileDate` option (`--file-date`), or else the source's own; local files have none, since " +
    "copying changes it. Text is written as given, a `Date` as ISO 8601 with milliseconds. " +
    "A source without a date ends the run.",
  params: { column: column("The column to write.") },
  examples: [
    {
      params: { column: "filedate" },
      options: { fileDate: "2016-05-05T12:12:12.123Z" },
      input: { amt: 1 },
      output: { amt: 1, filedate: "2016-05-05T12:12:12.123Z" },
    },
  ],
  build(params, step) {
    const output = step.writes(params.column);
    // `toISOString` is slow, and a source has one date.
    let last = { millis: Number.NaN, text: "" };
    const textOf = (date: string | Date) => {
      if (typeof date === "string") return date;
      if (date.getTime() !== last.millis) last = { millis: date.getTime(), text: date.toISOString() };
      return last.text;
    };
    return withKernel(
      kernel.setFromSource(output, ({ date }) => (date ? textOf(date) : undefined)),
      (row) => {
        const date = requireFileDate(row.origin, "add_file_date");
        row.set(output, textOf(date));
      },
    );
  },
});
