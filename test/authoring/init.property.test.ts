import fc from "fast-check";
import { expect, test } from "vitest";
import { parseConfig } from "../../api/index.ts";
import { check } from "../support/property.ts";
import { starterFor } from "./support.ts";

const PIECES = [
  "\n",
  "\r",
  "\u2028",
  "\x1b[2J",
  "\u202e",
  '"',
  "'''",
  "\\",
  "\\N",
  "#",
  " ",
  "/",
  "😀",
  '["omit"],',
  "}]",
];
const awkward = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 30 }).map((pieces) => pieces.join(""));

test("no name from the file leaves its string or comment", () =>
  check(
    fc.asyncProperty(awkward, async (text) => {
      const [time, id, object] = [`${text} ts`, `${text} id`, `${text} box`];
      const event = { [time]: 1710417600, [id]: `x${text}`, [object]: { [text]: text } };
      const { config } = await starterFor(JSON.stringify(event), text);
      const steps = [["json_load"], ["time_convert", { column: time, read_formats: ["epoch_seconds"] }]];
      expect(parseConfig(config)).toEqual(steps);
      expect(parseConfig(config.replace(/^ {2}# (?=\["unique_token", )/m, ""))).toEqual([
        ...steps,
        ["unique_token", { columns: [id] }],
      ]);
      expect(config.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
    }),
  ));
