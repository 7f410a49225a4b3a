import * as v from "valibot";
import { TimeFormatError } from "../../src/lib/time/fields.ts";
import { readFormat, readTime, writeFormat } from "../../src/lib/time/formats.ts";
import { isNumber } from "../../src/lib/values/numbers.ts";
import { quoteColumn } from "../../src/lib/values/path.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { ParamPath, StepBuilder } from "../../src/step/builder.ts";
import { eventStep } from "../../src/step/declare.ts";
import { convertTime } from "../../src/step/kernel/time.ts";
import { column, described, outputColumn, text } from "../../src/step/params.ts";
import { numberOrText } from "../../src/step/value-params.ts";
import { cautionOfTimeFormats } from "../shared/time-cautions.ts";
import { MISREADS, misreadTest } from "../shared/time-misreads.ts";
import { timeWindow } from "../shared/time-window.ts";
import { convertValue, unfitParams } from "../shared/unfit-values.ts";
import { zoneParam } from "../shared/zone-param.ts";

const DEFAULT_FORMAT = "%Y-%m-%dT%H:%M:%S.%fZ";
const ISO_FORMAT =
  /^(?:iso8601|(?:%Y-%m-%d|%F)(?:[T ](?:%H:%M|%R|(?:%H:%M:%S|%T|%X)(?:\.%\d?f|\.0+)?)(?:Z|%:?z|\+00:?00)?)?)$/;

export const timeConvert = eventStep({
  name: "time_convert",
  summary: "Read a time in one of several formats, and write it in another.",
  details:
    "A format is one of Python's `strptime` and `strftime` formats, `iso8601`, `epoch_seconds`, `epoch_millis`, " +
    "`epoch_micros` or `epoch_nanos`. Times are exact to the microsecond, for the years 1 to 9999. " +
    "By default, a value that fits no format is left unchanged, with a warning. The bounds apply only to times that were read, " +
    "and events outside them count as filtered. " +
    "[Times](time.md) has the directives, and the rules for epochs, zones, gaps and repeats.",
  params: {
    column: column("The column to read."),
    read_formats: described(v.pipe(v.array(v.string()), v.minLength(1)), "The formats to try, in order."),
    write_format: v.optional(
      text(`The format to write. Defaults to \`${DEFAULT_FORMAT}\`, or to \`iso8601\` with \`write_timezone\`.`),
    ),
    output_column: outputColumn(),
    timezone: v.optional(text("The zone of times that give no offset, such as `Europe/Berlin`. Defaults to UTC.")),
    write_timezone: v.optional(text("The zone in which to write. Defaults to UTC.")),
    max_time_ago: v.optional(numberOrText("Drop events more than this many hours before the file date.")),
    max_time_hence: v.optional(numberOrText("Drop events more than this many hours after the file date.")),
    min_abs_time: v.optional(text("Drop events before this ISO 8601 time, which is UTC unless it has an offset.")),
    max_abs_time: v.optional(text("Drop events after this ISO 8601 time, which is UTC unless it has an offset.")),
    ...unfitParams(),
  },
  examples: [
    {
      params: { column: "ts", read_formats: ["%m/%d/%Y", "%b %d, %Y"] },
      input: { ts: "Mar 22, 2016" },
      output: { ts: "2016-03-22T00:00:00.000000Z" },
    },
    {
      params: {
        column: "ts",
        read_formats: ["%d.%m.%Y %H:%M"],
        timezone: "Europe/Berlin",
        write_format: "epoch_millis",
      },
      input: { ts: "01.07.2024 14:00" },
      output: { ts: 1719835200000 },
    },
    {
      params: { column: "ts", read_formats: ["iso8601"], min_abs_time: "2020-01-01" },
      input: { ts: "1970-01-01T00:00:00Z" },
      output: [],
    },
    {
      params: { column: "ts", read_formats: ["epoch_seconds"], null_values: [0] },
      input: { ts: 0 },
      output: { ts: null },
    },
  ],
  build(params, step) {
    const readZone = zoneParam(params.timezone, "timezone", step);
    const writeZone = zoneParam(params.write_timezone, "write_timezone", step);
    const formats = params.read_formats.flatMap(
      (format, index) => compiled(format, ["read_formats", index], step, () => readFormat(format, readZone)) ?? [],
    );
    // The default format's "Z" would be false in another zone.
    const format = params.write_format ?? (params.write_timezone === undefined ? DEFAULT_FORMAT : "iso8601");
    const write = compiled(format, ["write_format"], step, () => writeFormat(format, writeZone));
    if (ISO_FORMAT.test(format)) step.writesTime(params.output_column ?? params.column);
    const within = timeWindow(params, step);
    cautionOfTimeFormats(params, within !== undefined, step);
    // A format that did not compile has been reported, and the config will not run.
    const misreadOf = misreadTest(formats.length < params.read_formats.length ? [] : params.read_formats, formats);

    const inKernel = convertTime({ format: params.read_formats[0], zone: readZone }, { format, zone: writeZone });
    return convertValue(params, step, {
      convert(value, row, unfit) {
        const time = readTime(formats, value);
        if (time === undefined) return unfit(value, row);
        const isKept = within === undefined || within(time, row.origin);
        const misread = misreadOf(value, time);
        // A bound is one way to be rid of the events that have no time.
        if (misread && (isKept || misread !== "epoch_near_zero"))
          step.handle.warn(
            row,
            misread,
            () => `${quoteColumn(params.column)} holds ${preview(value)}, which ${MISREADS[misread]}`,
          );
        if (isKept) return write?.(time) ?? unfit(value, row);
        step.handle.drop(row);
        return undefined;
      },
      inKernel: within ? undefined : inKernel,
      code: "no_time_format",
      explain(value, outcome) {
        const tried = params.read_formats.map((each) => JSON.stringify(each)).join(", ");
        const hint = isNumber(value)
          ? " (only the epoch formats read a number; cast it to a string for the others)"
          : "";
        return `${quoteColumn(params.column)} holds ${preview(value)}, which is no time in ${tried}${hint}${outcome}. To convert it, add its format to read_formats; "eventmill init FILE" finds most formats.`;
      },
    });
  },
});

function compiled<Format>(format: string, path: ParamPath, step: StepBuilder, compile: () => Format) {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof TimeFormatError)) throw error;
    step.problem(path, `bad time format ${JSON.stringify(format)}: ${error.message}`, "bad_time_format");
    return undefined;
  }
}
