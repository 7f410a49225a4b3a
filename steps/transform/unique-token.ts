import * as v from "valibot";
import { eventStep } from "../../src/step/declare.ts";
import type { Operation } from "../../src/step/operation.ts";
import { columnRef, described } from "../../src/step/params.ts";
import { keyFromColumns, uniqueSeparator } from "../shared/key-columns.ts";

export const uniqueToken = eventStep({
  name: "unique_token",
  summary: "Set the token, and with it what counts as a duplicate, from some columns.",
  details: "An event whose key columns are all missing, null or empty gets the whole record's token, and a warning.",
  params: {
    columns: described(v.pipe(v.array(columnRef), v.minLength(1)), "The columns whose values identify an event."),
    unique_separator: uniqueSeparator(),
  },
  examples: [
    {
      params: { columns: ["user", "trans"] },
      input: { user: "u1", trans: "x1" },
      output: { user: "u1", trans: "x1", __ia__unique__token__: 6073597307750309666n },
    },
  ],
  build: (params, step) => keyFromColumns(params.columns, params.unique_separator, step) as Operation,
});
