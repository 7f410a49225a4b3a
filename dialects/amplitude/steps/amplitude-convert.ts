import { fromPlain } from "../../../src/lib/values/plain.ts";
import { Column } from "../../../src/row/names.ts";
import { ParamError } from "../../../src/step/builder.ts";
import { eventStep } from "../../../src/step/declare.ts";
import { anyValue } from "../../../src/step/params.ts";
import { checkWrittenOperations } from "../runtime/event-rules.ts";
import { membersOf, parseDescription, type ReportProblem, walk } from "../runtime/parse.ts";

export const amplitudeConvert = eventStep({
  name: "amplitude_convert",
  summary: "Replace each record with the event that an Amplitude converter builds from it.",
  details:
    "A field with no value is left out. A value that an operator cannot use rejects the record, naming the field. " +
    "[Amplitude converters](amplitude.md) lists the operators.",
  params: {
    convertToAmplitudeFunc: anyValue(
      "The event's fields, each with its source: a column's name, a list that starts with an operator, or an object.",
    ),
  },
  examples: [
    {
      params: {
        convertToAmplitudeFunc: {
          event_type: ["lowercase", "action"],
          user_id: ["path", "user", "id"],
          time: ["iso_time_to_ms", "at"],
          user_properties: { $setOnce: { plan: ["any", "plan", ["value", "free"]] } },
        },
      },
      input: { action: "Play", user: { id: "u-204" }, at: "2024-03-01T08:00:00Z" },
      output: {
        event_type: "play",
        user_id: "u-204",
        time: 1709280000000,
        user_properties: { $setOnce: { plan: "free" } },
      },
    },
  ],
  build(params, step) {
    const report: ReportProblem = (path, message) => step.problem(path, message);
    const converter = parseDescription(fromPlain(params.convertToAmplitudeFunc), ["convertToAmplitudeFunc"], report);
    if (converter.kind === "constant" && converter.bare) {
      throw new ParamError(converter.path, 'expected an object such as {"event_type": "action"}');
    }
    checkWrittenOperations(converter, report);

    // A name with dots may be a path, so it is not declared as a column that the input should have.
    const columns = new Map<string, Column>();
    for (const part of walk(converter)) {
      if (part.kind !== "field" || !part.ofRecord || part.name.includes(".")) continue;
      columns.set(part.name, step.reads(part.name));
    }
    const fields = membersOf(converter);
    step.keepsOnly([]);
    if (fields) for (const field of fields.keys()) step.writes(field);
    else step.writesUnknown();

    return import("../runtime/convert.ts").then(({ compileConverter }) =>
      compileConverter(converter, {
        column: (name) => columns.get(name) ?? new Column(name),
        report,
        warn: (row, code, message) => step.handle.warn(row, code, message),
        reject: (row, code, message) => step.handle.reject(row, code, message),
      }),
    );
  },
});
