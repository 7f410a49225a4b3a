import { quoteColumn } from "../../src/lib/values/path.ts";
import { preview, textOf } from "../../src/lib/values/text.ts";
import { getKey, setKey, type ValueObject } from "../../src/lib/values/value.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn, text } from "../../src/step/params.ts";
import { mapObjects } from "../shared/map-text.ts";

export const nameValueExtract = eventStep({
  name: "name_value_extract",
  summary: "Turn an array of name and value pairs into one object.",
  details:
    "The name's text is the key, and a missing value is null. An item without a name is left out, and of two with " +
    "one name the later wins; both give a warning.",
  params: {
    column: column("The column that holds the array of objects."),
    name_field: text("The key of each item's name."),
    value_field: text("The key of each item's value."),
    output_column: outputColumn(),
  },
  examples: [
    {
      params: { column: "props", name_field: "key", value_field: "value" },
      input: {
        props: [
          { key: "plan", value: "pro" },
          { key: "seats", value: 3 },
        ],
      },
      output: { props: { plan: "pro", seats: 3 } },
    },
  ],
  build: (params, step) =>
    mapObjects(params, step, (items, row) => {
      const object: ValueObject = {};
      for (const item of items) {
        const name = getKey(item, params.name_field) ?? null;
        if (name === null) {
          step.handle.warn(
            row,
            "missing_name",
            () => `${preview(item)} in ${quoteColumn(params.column)} has no "${params.name_field}"; it is left out`,
          );
          continue;
        }
        const key = textOf(name);
        if (Object.hasOwn(object, key)) {
          step.handle.warn(
            row,
            "name_collision",
            () => `${quoteColumn(params.column)} names ${preview(key)} twice; the later value wins`,
          );
        }
        setKey(object, key, getKey(item, params.value_field) ?? null);
      }
      return object;
    }),
});
