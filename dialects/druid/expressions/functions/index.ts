import type { Builtin } from "../builtin.ts";
import { ARRAY_FUNCTIONS } from "./arrays.ts";
import { BIT_FUNCTIONS } from "./bits.ts";
import { CONDITIONAL_FUNCTIONS } from "./conditional.ts";
import { FORMAT_FUNCTIONS } from "./format.ts";
import { IP_FUNCTIONS } from "./ip.ts";
import { JSON_FUNCTIONS } from "./json.ts";
import { MATCHING_FUNCTIONS } from "./matching.ts";
import { MATH_FUNCTIONS } from "./math.ts";
import { TEXT_FUNCTIONS } from "./text.ts";
import { TIME_FUNCTIONS } from "./time.ts";

/** Every function that takes no lambda, by its name in lower case. */
export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    ...ARRAY_FUNCTIONS,
    ...BIT_FUNCTIONS,
    ...CONDITIONAL_FUNCTIONS,
    ...FORMAT_FUNCTIONS,
    ...IP_FUNCTIONS,
    ...JSON_FUNCTIONS,
    ...MATCHING_FUNCTIONS,
    ...MATH_FUNCTIONS,
    ...TEXT_FUNCTIONS,
    ...TIME_FUNCTIONS,
  }).map(([name, builtin]) => [name.toLowerCase(), builtin]),
);
