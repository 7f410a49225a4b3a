// For each kernel form: configs that use it, with inputs that suit it and inputs that do not.
import fc from "fast-check";
import { compilePythonRegex } from "../../../../src/lib/regex/python.ts";
import * as any from "./arbitraries.ts";

const { among, constant, eventsWith, flatEvents, name, often, quoted } = any;
const withoutUndefined = (params) =>
  Object.fromEntries(Object.entries(params).filter(([, value]) => value !== undefined));
const step = (stepName, params) => fc.record(params).map((given) => [stepName, withoutUndefined(given)]);
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const names = fc.array(name, { minLength: 1, maxLength: 3 });
const column = among("a");
const inOut = { column, output_column: optional(name) };
const onJson = (steps, input) =>
  fc.tuple(
    steps.map((one) => [["json_load"], one]),
    input,
  );
const groupsIn = (regex) => compilePythonRegex(regex).groupCount;

const test = fc.letrec((tie) => ({
  simple: fc.oneof(
    ...["equals", "not_equals", "contains"].map((kind) => step(kind, { column: name, value: constant })),
    ...["gt", "gte", "lt", "lte"].map((kind) =>
      step(kind, { column: name, value: constant.filter((it) => it !== null) }),
    ),
    ...["in_list", "not_in_list"].map((kind) =>
      step(kind, { column: name, value: fc.array(constant, { maxLength: 6 }) }),
    ),
    step("starts", { column: name, prefix: any.textOf([..."a1-T"], 2) }),
    step("ends", { column: name, suffix: any.textOf([..."a0eé"], 2) }),
  ),
  whole: fc.oneof(
    { maxDepth: 2 },
    tie("simple"),
    step("not_", { condition: tie("whole") }),
    ...["and_", "or_"].map((kind) =>
      step(kind, { conditions: fc.array(tie("whole"), { minLength: 1, maxLength: 3 }) }),
    ),
  ),
}));

const sqlName = often(among("a", "b", "c"), among("a.b", '"a.b"', '"__proto__"'));
const sqlText = fc.oneof(any.anyText, any.numberText, among("true", "FALSE")).map((text) => `'${text}'`);
const sqlNumber = any.numeral.filter((text) => text !== "1e999");
const sqlConstant = often(fc.oneof(sqlText, sqlNumber), among("TRUE", "FALSE", "NULL"));
const sqlList = (item) => fc.array(item, { minLength: 1, maxLength: 4 }).map((items) => `(${items})`);
const comparison = among(" = ", " <> ", " < ", " <= ", " > ", " >= ", " IS DISTINCT FROM ");
const sqlTest = fc.letrec((tie) => ({
  simple: fc.oneof(
    any.joined(sqlName, comparison, sqlConstant),
    any.joined(sqlConstant, comparison, sqlName),
    any.joined(sqlName, among(" IN ", " NOT IN "), fc.oneof(...[sqlText, sqlNumber, sqlConstant].map(sqlList))),
    any.joined(sqlName, among(" BETWEEN ", " NOT BETWEEN "), sqlConstant, among(" AND "), sqlConstant),
    any.joined(sqlName, among(" LIKE '", " NOT LIKE '"), any.textOf([..."a1%%_é"], 3), among("'")),
    any.joined(sqlName, among("", " IS NULL", " IS NOT NULL")),
  ),
  whole: fc.oneof(
    { maxDepth: 2 },
    tie("simple"),
    any.joined(among("(", "NOT ("), tie("whole"), among(")", ") IS TRUE", ") IS NOT FALSE")),
    any.joined(tie("whole"), among(" AND ", " OR "), tie("whole")),
  ),
}));

const around = (millis) =>
  fc.oneof(
    fc.integer({ min: -2, max: 2 }).map((n) => millis + 500 * n),
    among(millis + 1),
  );
const instant = among(0, Date.UTC(2024, 1, 29), Date.UTC(2023, 11, 31, 23, 59, 59)).chain(around);
const isoTime = instant.map((millis) => new Date(millis).toISOString());
const storedTime = often(
  fc.oneof(
    instant.map(String),
    isoTime.chain((iso) => quoted(among(iso, `${iso.slice(0, 19)}Z`, iso.slice(0, 19).replace("T", " ")))),
    isoTime.chain((iso) => quoted(among(iso.replace("Z", "000Z"), iso.replace("Z", "999Z")))),
  ),
  among('"2023-02-29T00:00:00Z"', '"2024-04-31 00:00:00"', '"2024-01-01T00:00:00+01:00"', "8000000000000001", '"5"'),
);
const sqlTime = any.joined(among("TIMESTAMP '", "'"), often(isoTime, among("0500-01-01", "9999-01-01")), among("'"));
const timeColumn = among("a", "CAST(a AS TIMESTAMP)");
const sqlTimeTest = fc.oneof(
  any.joined(among("", "NOT "), timeColumn, comparison, sqlTime),
  any.joined(sqlTime, comparison, timeColumn),
  any.joined(timeColumn, among(" BETWEEN ", " NOT BETWEEN "), sqlTime, among(" AND "), sqlTime),
  any.joined(among("", "NOT "), among("TIME_IN_INTERVAL(a, '"), isoTime, among("/PT1S')", "/P1Y')")),
);

const onColumns = fc.oneof(
  step("rename", { column: name, new_name: name }),
  step("deep_copy", { column: name, new_name: name }),
  step("add_label", { column: name, label: constant }),
  step("add_filename", { column: name }),
  step("add_file_date", { column: name }),
  step("omit", { columns: often(names, among(["__ia__unique__token__"])) }),
  step("keep", { columns: names }),
  step("lowercase", {}),
  step("keep_duplicates", {}),
  step("start_query", {}),
  step("join", { columns: names, output_column: name, separator: optional(any.anyText) }),
  step("unique_token", { columns: names, unique_separator: optional(any.anyText) }),
);
const onText = fc.oneof(
  ...["lowercase_value", "remove_punctuation", "hash", "anonymize"].map((kind) => step(kind, inOut)),
  step("convert_to_array", { ...inOut, separator: among(",", " ", "aa", "é") }),
  step("dictionary_replace", { ...inOut, mapping: fc.dictionary(among("", "a", "1", "True", "é", "-1"), constant) }),
  step("whitelist_string_values", { ...inOut, whitelist: fc.array(any.anyText), replacement: optional(any.anyText) }),
);
const operand = fc.oneof(among("b", 0, 1, 3, 0.1, -2.5, 1e-3), fc.double({ min: -1e6, max: 1e6, noNaN: true }));
const PLACEHOLDERS = [
  "-",
  "",
  "a",
  "é",
  '"',
  "True",
  "true",
  "0",
  "-0",
  "0.0",
  "1e3",
  "007",
  1,
  2,
  -3,
  "9007199254740993",
];
const unfit = {
  null_values: optional(fc.subarray(PLACEHOLDERS)),
  on_error: optional(among("warn", "null", "reject")),
};
const onNumbers = fc.oneof(
  step("multiply", { ...inOut, multiplier: operand }),
  step("divide", { ...inOut, divisor: operand }),
  step("cast", {
    columns: fc.dictionary(among("a", "b"), among("int", "float", "bool", "string"), { minKeys: 1 }),
    decimal: optional(among(".", ".", ",")),
    ...unfit,
  }),
);
const flatten = step("flatten_dict", {
  columns: optional(names),
  depth_limit: optional(fc.integer({ min: 1, max: 3 })),
});
const anyStep = fc.oneof(onColumns, onText, onNumbers, flatten, step("filter", { condition: test.whole }));
const someSteps = fc.array(anyStep, { maxLength: 3 });

const place = often(any.path, name);
const places = fc.array(place, { minLength: 1, maxLength: 3 });
const manyPlaces = fc.array(fc.oneof(place, any.pathWithWildcards), { minLength: 1, maxLength: 3 });
const inPlaceOrNot = fc.oneof(
  fc.record({ column: any.pathWithWildcards }),
  fc.record({ column: any.path }),
  fc.record({ column: place, output_column: place }),
);
const movingByPaths = fc.oneof(
  ...["rename", "deep_copy"].map((kind) => step(kind, { column: place, new_name: place })),
  ...["omit", "keep"].map((kind) => step(kind, { columns: manyPlaces })),
  step("add_label", { column: any.path, label: constant }),
);
const changingByPaths = fc.oneof(
  fc
    .tuple(
      among(
        ...["lowercase_value", "hash", "anonymize", "url_query_string_parse"].map((kind) => [kind, {}]),
        ["convert_to_array", { separator: "," }],
        ["dictionary_replace", { mapping: { a: 'é"', "": 2.5, 1: null } }],
        ["regex_replace", { regex: "[a1]", repl_string: "\\n" }],
        ["multiply", { multiplier: ["b", "a"] }],
      ),
      inPlaceOrNot,
    )
    .map(([[kind, params], columns]) => [kind, { ...params, ...columns }]),
  step("cast", {
    columns: fc.array(fc.record({ column: any.pathWithWildcards, type: among("int", "float", "string") }), {
      maxLength: 2,
    }),
    ...unfit,
  }),
  step("join", { columns: places, output_column: place }),
  step("unique_token", { columns: places }),
  step("regex_extract", { column: place, regex: among("(.)?(.*)"), output_columns: fc.tuple(place, place) }),
  step("filter", {
    condition: fc.tuple(among("gt", "not_equals", "contains"), fc.record({ column: any.path, value: among(1, "a") })),
  }),
);

const zone = optional(among("UTC", "Europe/Berlin", "+05:30", "America/St_Johns"));
const EPOCHS = ["epoch_seconds", "epoch_millis", "epoch_micros", "epoch_nanos"];
const written = among(...any.TIME_FORMATS, ...EPOCHS, "iso8601", "%3f|%9f %:z", "%Y é", undefined, undefined);
const converting = (format, json) => {
  const params = { read_formats: among([format], [format, "%Y"]), write_format: written, ...unfit };
  return onJson(step("time_convert", { ...inOut, ...params, timezone: zone, write_timezone: zone }), eventsWith(json));
};

const csvField = often(
  any.textOf([..."ab1"], 40),
  any.textOf([...'ab,;\t"\\ é\n', '""', '"x,y"', '"x""y"', '"x\ny"'], 4),
);

/** Each gives a config and its input. */
export const FORMS = {
  "steps on columns": onJson(onColumns, flatEvents),
  "steps on text": onJson(onText, eventsWith(quoted(any.anyText))),
  "casts and arithmetic": onJson(onNumbers, eventsWith(fc.oneof(any.numeral, quoted(any.numberText)))),
  placeholders: onJson(
    fc.oneof(
      step("cast", { columns: fc.record({ a: among("int", "float", "bool", "string") }), ...unfit }),
      step("time_convert", { ...inOut, read_formats: among(["epoch_seconds"]), ...unfit }),
    ),
    eventsWith(fc.oneof(quoted(among(...PLACEHOLDERS.map(String))), among("0", "1", "-0", "0.0", "1e3", "true", "[]"))),
  ),
  conditions: onJson(step("filter", { condition: test.whole }), flatEvents),
  flattening: onJson(flatten, any.nestedEvents),
  "moving by paths": onJson(movingByPaths, any.deepEvents),
  "changing by paths": onJson(changingByPaths, any.deepEvents),
  "several steps by paths": fc.tuple(
    fc
      .array(often(fc.oneof(movingByPaths, changingByPaths), flatten), { minLength: 2, maxLength: 3 })
      .map((steps) => [["json_load"], ...steps]),
    any.deepEvents,
  ),
  "several steps, and branches": fc.tuple(
    fc
      .tuple(
        someSteps,
        step("if_then_otherwise", { condition: test.whole, then: someSteps, otherwise: optional(someSteps) }),
        someSteps,
      )
      .map(([before, branch, after]) => [["json_load"], ...before, branch, ...after]),
    flatEvents,
  ),
  "times in a format": among(...any.TIME_FORMATS).chain((format) => converting(format, quoted(any.timeText(format)))),
  "ISO times": among("%Y-%m-%d", "%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%d %H:%M:%S.%f%z").chain((format) =>
    converting("iso8601", quoted(any.timeText(format))),
  ),
  epochs: fc.tuple(fc.nat(3), among("%s", "%s", "%s%f", "%s.%f")).chain(([unit, format]) => {
    const digits = any.timeText(format.replace("%s", `%s${"123456789".slice(0, 3 * unit)}`));
    return converting(EPOCHS[unit], fc.oneof(digits, quoted(digits)));
  }),
  URLs: onJson(step("url_parse", inOut), eventsWith(quoted(any.url))),
  "query strings": onJson(
    step("url_query_string_parse", { ...inOut, keep_parameters: optional(fc.array(among("a", "b", "q", "é", ""))) }),
    eventsWith(quoted(any.query)),
  ),
  "SQL conditions": onJson(step("filter", { condition: step("sql", { expression: sqlTest.whole }) }), flatEvents),
  "SQL conditions on times": onJson(
    step("filter", { condition: step("sql", { expression: sqlTimeTest }) }),
    eventsWith(storedTime),
  ),
  "SQL copies and constants": onJson(
    step("set", { column: name, expression: fc.oneof(sqlName, sqlConstant) }),
    flatEvents,
  ),
  "regex conditions": onJson(
    step("filter", {
      condition: fc.tuple(among("regex_match", "regex_search"), fc.record({ column, pattern: any.regex })),
    }),
    eventsWith(quoted(any.regexText)),
  ),
  regex_extract: onJson(
    any.joined(among("(", "(?:"), any.regex, among(")(.*)", ")(.*?)", ")|(.*)", ")(b?)")).map((regex) => {
      const output_columns = Array.from({ length: groupsIn(regex) }, (_, group) => ["c", "a"][group] ?? `g${group}`);
      return ["regex_extract", { column: "a", regex, output_columns }];
    }),
    eventsWith(quoted(any.regexText)),
  ),
  regex_replace: onJson(
    step("regex_replace", {
      ...inOut,
      regex: any.joined(among("("), any.regex, among(")", ")?(a)")),
      repl_string: among("", '"', "<\\1>é", "\\g<0>\\1"),
    }),
    eventsWith(quoted(any.regexText)),
  ),
  "regexes on long text": onJson(
    step("regex_replace", {
      column,
      regex: among("\\S+", "[^b]+b", "\\w+ ", "a{20}", "(?s).{3,}1"),
      repl_string: among("<\\g<0>>"),
    }),
    eventsWith(quoted(any.textOf([..."ab1 é\u2003", "a".repeat(15), "Az09_".repeat(3)], 9))),
  ),
  regex_load: fc.tuple(
    any.regex.map((regex) => [["regex_load", { regex: `(?P<first>${regex})?(.?)(?P<rest>.*)` }]]),
    any.linesOf(any.regexText),
  ),
  "CSV rows": fc.tuple(among(",", ",", ";", "\t", "é"), among("a,b,c", "a,,c", "a,b,")).chain(([delimiter, header]) => {
    const row = often(fc.array(csvField, { minLength: 3, maxLength: 3 }), fc.array(csvField, { maxLength: 5 }));
    const load = step("csv_load", {
      delimiter: among(delimiter),
      skip_rows: among(0),
      unique_columns: optional(among(["a"])),
      quotechar: often(among(undefined), among("", "'")),
      escapechar: often(among(undefined), among("\\")),
    });
    const rows = any.linesOf(row.map((fields) => fields.join(delimiter)));
    return fc.tuple(
      fc.tuple(load, onText),
      rows.map((text) => `${header.replaceAll(",", delimiter)}\n${text}`),
    );
  }),
};
