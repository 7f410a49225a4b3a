import { expect, test } from "vitest";
import { checkConfig } from "../../../api/index.ts";

const time = (read_formats, more) => ["time_convert", { column: "t", read_formats, ...more }];
const regex = "(\\d+)-(?P<tail>\\d+)";
const replace = (repl_string) => ["regex_replace", { column: "a", regex, repl_string }];

test.each([
  [time(["iso8601", "%b %d %H:%M:%S"]), "no_year", ["read_formats", 1], "1900"],
  [time(["%d.%m. %%Y"], { write_format: "epoch_millis" }), "no_year", ["read_formats", 0], "1900"],
  [time(["%m/%d"], { write_format: "%A" }), "no_year", ["read_formats", 0], "1900"],
  [time(["%R"], { write_format: "%R", min_abs_time: "2020-01-01" }), "no_year", ["read_formats", 0], "1900"],
  [time(["%F"], { write_format: "%H:%m" }), "odd_time_format", ["write_format"], "Minutes"],
  [replace("***-$2"), "dollar_group", ["repl_string"], "write \\\\2."],
  [replace("$<tail>"), "dollar_group", ["repl_string"], "write \\\\g<tail>."],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the mistake
  [replace("${1}x"), "dollar_group", ["repl_string"], "write \\\\1."],
  [replace("[$&]"), "dollar_group", ["repl_string"], "write \\\\g<0>."],
  [["regex_array_replace", { column: "a", regex, repl_string: "$1" }], "dollar_group", ["repl_string"], "$1"],
  [["regex_replace_line", { regex, repl_string: "$1" }], "dollar_group", ["repl_string"], "$1"],
  [["regex_load", { regex: "\b(?P<a>.*)" }], "eaten_escape", ["regex"], "backspace"],
  [["regex_extract", { column: "a", regex: "\b(.*)", output_columns: ["b"] }], "eaten_escape", ["regex"], "backspace"],
  [
    ["filter", { condition: ["regex_search", { column: "a", pattern: "\bx" }] }],
    "eaten_escape",
    ["condition", 1, "pattern"],
    "backspace",
  ],
])("check warns of %j", async (step, code, path, words) => {
  expect(await checkConfig([step])).toMatchObject([
    { severity: "warning", code, path: [0, 1, ...path], message: expect.stringContaining(words) },
  ]);
});

test.each([
  [time(["%c", "%D", "%F", "%x", "%-y %j", "%G-%V-%u", "iso8601", "epoch_seconds"])],
  [time(["%I:%M %p"], { write_format: "%H:%M" })],
  [replace("$\\1 US$ $5 $1.50 $0.00 $<other>")],
])("check has nothing against %j", async (step) => expect(await checkConfig([step])).toEqual([]));
