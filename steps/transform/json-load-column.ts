import { NON_FINITE_MESSAGE } from "../../src/formats/json-loader.ts";
import { JsonSyntaxError, tryParseJson } from "../../src/lib/values/parse-json.ts";
import { quoteColumn } from "../../src/lib/values/path.ts";
import { preview } from "../../src/lib/values/text.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { mapText } from "../shared/map-text.ts";

export const jsonLoadColumn = eventStep({
  name: "json_load_column",
  summary: "Parse a column that holds JSON text.",
  details: "Text that is not JSON is left unchanged, with a warning.",
  params: { column: column("The column to parse."), output_column: outputColumn() },
  examples: [
    { params: { column: "props" }, input: { props: '{"action": "click"}' }, output: { props: { action: "click" } } },
  ],
  build: (params, step) =>
    mapText(params, step, (text, row) => {
      const onNonFinite = (): void => step.handle.warn(row, "non_finite_number", NON_FINITE_MESSAGE);
      const { limits } = row.origin;
      const parsed = tryParseJson(text, { depth: limits.depth - 1, limits, onNonFinite });
      if (!(parsed instanceof JsonSyntaxError)) return parsed;
      step.handle.warn(
        row,
        "invalid_json",
        () => `${quoteColumn(params.column)} holds ${preview(text)}, which is not JSON: ${parsed.message}.`,
      );
      return undefined;
    }),
});
