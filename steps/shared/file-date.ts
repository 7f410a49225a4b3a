import { EventmillError } from "../../src/lib/errors.ts";
import type { Origin } from "../../src/row/origin.ts";

/** The source's date. Without one the run ends, since every event would have the same fault. */
export function requireFileDate({ name = "the input", date }: Origin, user: string): string | Date {
  if (date === undefined) {
    throw new EventmillError(
      "no_file_date",
      `${user} needs a file date, and ${name} has none. Pass the fileDate option (--file-date).`,
    );
  }
  if (typeof date !== "string" && Number.isNaN(date.getTime())) {
    throw new EventmillError("bad_file_date", `The date of ${name} is an Invalid Date. Pass a valid fileDate option.`);
  }
  return date;
}
