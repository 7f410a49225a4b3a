import { pairParser } from "../../lib/key-values.ts";
import { preview } from "../../lib/values/text.ts";
import type { OpenFormat } from "./log-format.ts";

const FLAG = /^[A-Za-z_][\w.-]*$/;

/** By logfmt's grammar any sentence is a row of keys without values, so a line must be mostly pairs. */
export const logfmt: OpenFormat = () => {
  const parse = pairParser();
  return {
    columns: [],
    hasOtherColumns: true,
    timeColumns: [],
    read(text, { limits }) {
      const pairs = parse(text, limits);
      if (typeof pairs === "string") return pairs;
      const { names, flags } = pairs;
      if (2 * flags.length > names.length) return "most of its words are not key=value";
      const stray = flags.find((flag) => !FLAG.test(flag));
      return stray === undefined ? pairs : `${preview(stray)} is not key=value`;
    },
  };
};
