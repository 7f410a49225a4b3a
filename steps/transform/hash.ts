import { murmur63 } from "../../src/kernel/hashes.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { mapValue } from "../shared/map-text.ts";

export const hash = eventStep({
  name: "hash",
  summary: "Replace a value with 63 bits of its text's MurmurHash3, as a long integer.",
  details: "It takes a value of any type. The hash is not cryptographic.",
  params: { column: column("The column to hash."), output_column: outputColumn() },
  examples: [{ params: { column: "name" }, input: { name: "BenHogan" }, output: { name: 8545539730387850342n } }],
  build: (params, step) => mapValue(params, step, (value) => murmur63(textOf(value)), kernel.murmur63),
});
