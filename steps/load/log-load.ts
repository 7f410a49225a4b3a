import * as v from "valibot";
import { LOG_FORMATS } from "../../src/formats/logs/formats.ts";
import { PatternError } from "../../src/formats/logs/line-reader.ts";
import type { LogFormat } from "../../src/formats/logs/log-format.ts";
import { LOG_FORMAT_NAMES } from "../../src/formats/logs/names.ts";
import { LogClock } from "../../src/formats/logs/times.ts";
import { ParamError } from "../../src/step/builder.ts";
import { loadStep } from "../../src/step/declare.ts";
import { described, text } from "../../src/step/params.ts";
import { logLoading } from "../shared/log-loading.ts";
import { zoneParam } from "../shared/zone-param.ts";

export const logLoad = loadStep({
  name: "log_load",
  summary: "Read a log of a web server, syslog, a cloud service, a container or PostgreSQL as events.",
  details:
    "Columns have the vendor's names, numbers are numbers, `-` is null, and text after the last known field goes to " +
    "`extra`. A time is written as ISO 8601 in UTC. One whose zone or year is not known is left as it is, with a " +
    "warning. A line that does not fit is rejected. [Logs](logs.md) has each format's columns and rules.",
  params: {
    format: described(v.picklist(LOG_FORMAT_NAMES), "The kind of log."),
    pattern: v.optional(
      text(
        "The layout, as the server's config has it: Apache's `LogFormat`, nginx's `log_format` or PostgreSQL's " +
          "`log_line_prefix`. For a W3C or VPC flow log without a header, the names of its fields.",
      ),
    ),
    timezone: v.optional(text("The zone of times that give none, such as `UTC` or `Europe/Berlin`.")),
    year: v.optional(
      described(
        v.union([
          v.pipe(v.number(), v.integer(), v.minValue(1970), v.maxValue(9999)),
          v.picklist(["file_date", "now"]),
        ]),
        "For syslog times without a year: the year, or `file_date` or `now` for the latest year that puts the time at most two days after that moment.",
      ),
    ),
  },
  examples: [
    {
      params: { format: "nginx_access", pattern: '$remote_addr [$time_local] $status $request_time "$http_referer"' },
      input: '192.0.2.7 [14/Mar/2024:09:30:01 +0100] 200 0.042 "-"\n',
      output: {
        remote_addr: "192.0.2.7",
        time_local: "2024-03-14T08:30:01.000000Z",
        status: 200,
        request_time: 0.042,
        http_referer: null,
      },
    },
    {
      params: { format: "logfmt" },
      input: 'level=warn msg="disk is full" free_mb=12\n',
      output: { level: "warn", msg: "disk is full", free_mb: 12 },
    },
  ],
  build(params, step) {
    const { open, takes } = LOG_FORMATS[params.format];
    for (const option of ["pattern", "timezone", "year"] as const) {
      if (params[option] === undefined || takes.includes(option)) continue;
      const reason =
        option === "pattern"
          ? "its layout is fixed"
          : params.format === "logfmt"
            ? "it converts no time; add time_convert for that"
            : `its times have their own ${option === "year" ? "year" : "zone"}`;
      step.problem([option], `the format ${params.format} takes no ${option}, since ${reason}.`);
    }
    const clock = new LogClock(zoneParam(params.timezone, "timezone", step), params.year);
    let format: LogFormat;
    try {
      format = open(clock, params.pattern);
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      throw new ParamError(["pattern"], `the pattern cannot be used: ${error.message}.`);
    }
    return logLoading(params.format, format, step);
  },
});
