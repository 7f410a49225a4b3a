import { loadJson, reloadJson } from "../../src/formats/json-loader.ts";
import { loadStep } from "../../src/step/declare.ts";
import { keyFromColumns, uniqueColumns, uniqueSeparator } from "../shared/key-columns.ts";

export const jsonLoad = loadStep({
  name: "json_load",
  summary: "Read each line as a JSON object, and give it a token.",
  details: `Blank lines are skipped, and a line that is not one JSON object is rejected. \`NaN\` and \`Infinity\` become
null, with a warning. If a key repeats, the last wins. A token that the record already has is replaced.`,
  traits: { readsDump: true },
  params: { unique_columns: uniqueColumns(), unique_separator: uniqueSeparator() },
  examples: [
    { input: '{"user": "u1", "val": 12}\n', output: [{ user: "u1", val: 12 }] },
    {
      params: { unique_columns: ["user", "trans"] },
      input: '{"user": "u1", "trans": "x1", "val": 12}\n{"user": "u1", "trans": "x1", "val": 13}\n',
      output: [{ user: "u1", trans: "x1", val: 12, __ia__unique__token__: 6073597307750309666n }],
    },
  ],
  build: (params, step) => ({
    needsEmptyLines: false,
    loader: () => loadJson,
    afterLoad: keyFromColumns(params.unique_columns, params.unique_separator, step),
    reload: (row, line) => reloadJson(row, line, step.handle),
  }),
});
