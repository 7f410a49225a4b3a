import * as v from "valibot";
import { column, columns, described } from "../../src/config/params.ts";
import { objectOf } from "../../src/config/value-params.ts";

export const lookups = () =>
  v.optional(described(objectOf(objectOf(v.string())), "Tables for lookups, by name. Each maps text to text."));

export const spatialDimensions = () =>
  v.optional(
    described(
      v.array(
        v.strictObject({
          dimName: column("The point's name."),
          dims: v.optional(columns("The columns that hold its coordinates, for events without a column of that name.")),
        }),
      ),
      "Points, each made of several columns.",
    ),
    [],
  );
