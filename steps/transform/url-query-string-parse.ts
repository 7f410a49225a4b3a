import * as v from "valibot";
import { queryParser } from "../../src/lib/url/parse-query.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, described, outputColumn } from "../../src/step/params.ts";
import { mapText } from "../shared/map-text.ts";

export const urlQueryStringParse = eventStep({
  name: "url_query_string_parse",
  summary: "Turn a query string such as `a=1&b=2` into an object.",
  details:
    "It follows Python 3.11's `parse_qsl`: only `&` separates, `+` is a space, and `%` escapes are read as UTF-8, " +
    "with U+FFFD for bytes that are not. Blank values are kept, and if a name repeats, the last wins.",
  params: {
    column: column("The column that holds the query string, without its `?`."),
    output_column: outputColumn(),
    keep_parameters: v.optional(described(v.array(v.string()), "The names to keep. Without it, all are kept.")),
  },
  examples: [
    {
      params: { column: "query", keep_parameters: ["q", "page"] },
      input: { query: "q=caf%C3%A9+table&session=81f2&page=" },
      output: { query: { q: "café table", page: "" } },
    },
  ],
  build(params, step) {
    const parse = queryParser(params.keep_parameters);
    return mapText(
      params,
      step,
      (query, row) => parse(query, row.origin.limits),
      kernel.parseQuery(params.keep_parameters),
    );
  },
});
