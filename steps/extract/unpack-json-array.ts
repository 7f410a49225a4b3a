import * as v from "valibot";
import { warnOfNuls } from "../../src/formats/filler.ts";
import { frameStep } from "../../src/step/declare.ts";
import { count, described } from "../../src/step/params.ts";

export const unpackJsonArray = frameStep({
  name: "unpack_json_array",
  summary: "Split a JSON array, or JSON values in any layout, into one line for each element.",
  details: `It streams, so the file may be of any size. Each element keeps its own text, with one space for each line
break between its tokens, and is numbered by the line on which it starts.

By default it yields the elements of a top-level array; the elements of the array under a first key \`Records\` or
\`records\`; and otherwise each top-level value, so concatenated and pretty-printed objects work.

Damage inside an element rejects that element, as long as its brackets and quotes still pair up. Damage between
elements, such as a missing comma, ends the run after the elements before it.`,
  params: {
    path: v.optional(
      described(
        v.union([v.string(), v.pipe(v.array(v.string()), v.minLength(1))]),
        "The key of the array, or a list of nested keys. It is an error if a source has no such array.",
      ),
    ),
    startdepth: v.optional(count("Yield the objects that lie inside this many arrays or objects.")),
  },
  examples: [
    { input: '[{"a": 1, "b": 2}, {"c": 3, "d": 4}]', output: ['{"a": 1, "b": 2}', '{"c": 3, "d": 4}'] },
    {
      params: { path: ["data", "events"] },
      input: '{"page": 1, "data": {"events": [{"id": 1}, {"id": 2}]}}',
      output: ['{"id": 1}', '{"id": 2}'],
    },
    {
      params: { startdepth: 2 },
      input: '{"web": [{"id": 1}], "mobile": [{"id": 2}]}',
      output: ['{"id": 1}', '{"id": 2}'],
    },
  ],
  async build({ path, startdepth }, step) {
    if (path !== undefined && startdepth !== undefined) {
      step.problem(["startdepth"], '"path" and "startdepth" each say where the records are: give only one.');
    }
    const { JsonArrayFramer } = await import("../../src/formats/json-array/framer.ts");
    const { byDefault, byDepth, byPath } = await import("../../src/formats/json-array/element-filter.ts");
    return (reading, source) => {
      const unnamed = startdepth === undefined ? byDefault(reading) : byDepth(startdepth, reading);
      const selection = path === undefined ? unnamed : byPath([path].flat(), reading, source);
      return new JsonArrayFramer(selection, reading.limits.recordBytes, source, warnOfNuls(reading));
    };
  },
});
