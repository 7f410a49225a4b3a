// Random configs over the columns that inputs.mjs writes. Some are wrong on purpose, so that errors are compared too.
import fc from "fast-check";

const one = fc.constantFrom;
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const call = (name, params = {}) => fc.tuple(typeof name === "string" ? one(name) : name, fc.record(params));

const column = one("n", "s", "at", "url", "list", "pairs", "o", "o.a", "json", "out", "out2", "absent");
const columns = fc.uniqueArray(column, { minLength: 1, maxLength: 3 });
const target = one("out", "out2", "n", "s");
const output_column = optional(target);
const value = one(1, 2, 2.5, "2", "a", "é", null, true);
const regex = one("[aé]", "(\\w+) (\\w+)", "(?i)A.*", "(a)|(b)\\1?", "(a)?(?(1)b|c)", "^$");

const { condition, step } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 2 },
    call(one("equals", "not_equals", "gt", "gte", "lt", "lte"), { column, value }),
    call(one("in_list", "not_in_list"), { column, value: fc.array(value, { maxLength: 3 }) }),
    call("contains", { column }),
    call("starts", { column, prefix: one("a", "http") }),
    call(one("regex_match", "regex_search"), { column, pattern: regex }),
    call("expression", { expression: one("n > 1", "10 / n > 2", "strlen(s) < 3") }),
    call("bool_eval", { language: one("javascript"), code: one("line.n > 1", "line.o.a === 1") }),
    call("not_", { condition: tie("condition") }),
    call(one("and_", "or_"), { conditions: fc.array(tie("condition"), { minLength: 1, maxLength: 3 }) }),
  ),
  step: fc.oneof(
    { maxDepth: 3 },
    call(one("hash", "anonymize", "lowercase_value", "remove_punctuation", "json_load_column"), {
      column,
      output_column,
    }),
    { weight: 4, arbitrary: call("explode", { column: one("list", "pairs", "out"), output_column }) },
    call(one("rename", "deep_copy"), { column, new_name: target }),
    call(one("omit", "keep", "unique_token"), { columns }),
    call(one("flatten_dict", "lowercase", "keep_duplicates")),
    call(one("add_filename", "add_file_date"), { column: target }),
    call("add_label", { column: target, label: value }),
    call("cast", { columns: fc.dictionary(column, one("int", "float", "bool", "string"), { maxKeys: 2 }) }),
    call("multiply", { column, multiplier: one(2, 0.5, "n"), output_column }),
    call("divide", { column, divisor: one(3, "n"), output_column }),
    call("join", { columns, output_column: target, separator: one("", "-") }),
    call("convert_to_array", { column, separator: one(" "), output_column }),
    call("split_array", { column: one("list", "s"), output_columns: one(["out", "out2"]) }),
    call("shred_array", { column: one("pairs", "list") }),
    call("name_value_extract", { column: one("pairs"), name_field: one("k"), value_field: one("v") }),
    call("dictionary_replace", { column, mapping: one({ a: "b", 1: "one" }), output_column }),
    call("lookup", { column: one("n"), table: one([{ n: 1, out: "x" }]) }),
    call("regex_replace", { column, regex, repl_string: one("_", "\\g<0>\\g<0>"), output_column }),
    call("regex_extract", { column, regex: one("(\\w+) (\\w+)", "(a)|(.*)"), output_columns: one(["out", "out2"]) }),
    call("time_convert", {
      column: one("at", "n"),
      read_formats: fc.shuffledSubarray(["iso8601", "%Y-%m-%d %H:%M:%S", "epoch_seconds"], { minLength: 1 }),
      write_format: optional(one("epoch_millis", "%d.%m.%Y")),
      timezone: optional(one("Europe/Berlin")),
      min_abs_time: optional(one("2020-01-01")),
    }),
    call(one("url_parse", "url_query_string_parse"), { column: one("url", "s"), output_column }),
    call("validate", { schema: one({ required: ["n"] }, { properties: { s: { maxLength: 3 } } }) }),
    call("druid_transform", { transforms: one([{ name: "out", expression: "concat(s, 10 / n)" }]) }),
    call("amplitude_convert", { convertToAmplitudeFunc: one({ event_type: ["lowercase", "s"], list: "list" }) }),
    call("code_snippet", {
      language: one("javascript"),
      code: one("line.out = [line.n, line.s]", "if (line.n === 2) line = null", "line.out = line.o.a"),
    }),
    { weight: 3, arbitrary: call("filter", { condition: tie("condition") }) },
    {
      weight: 4,
      arbitrary: call("if_then_otherwise", {
        condition: tie("condition"),
        then: fc.array(tie("step"), { maxLength: 3 }),
        otherwise: optional(fc.array(tie("step"), { maxLength: 2 })),
      }),
    },
  ),
}));

const sample_size = one(0, 1, 3, 10, 3000);
const selector = fc.oneof(
  call(one("head", "tail"), { sample_size }),
  call("sample", { sample_size, random_seed: one(7) }),
);
const rewrite = call("regex_replace_line", { regex: one("[12]", '"s"'), repl_string: one("3", '"t"') });
const keys = { unique_columns: optional(columns) };

const LOADS = {
  ndjson: fc.tuple(call("json_load", keys)),
  array: fc.tuple(call("unpack_json_array"), call("json_load", keys)),
  csv: fc.tuple(call("csv_load", keys)),
  log: fc.tuple(call("regex_load", { regex: one("(?P<n>\\d+) (?P<at>\\S+) (?P<s>.*)") })),
};

const rarely = (arbitrary) => fc.oneof({ weight: 4, arbitrary: one([]) }, arbitrary);
const lineSteps = rarely(fc.array(fc.oneof(selector, rewrite), { maxLength: 2 }));
const eventSteps = fc.array(step, { maxLength: 5 });
const ending = rarely(
  fc.oneof(
    fc.array(selector, { maxLength: 2 }).map((selectors) => [["json_dump"], ...selectors]),
    rewrite.map((rewriting) => [["json_dump"], rewriting]),
    fc.tuple(rewrite, step).map(([rewriting, last]) => [["json_dump"], rewriting, ["json_load"], last]),
  ),
);
const strayStep = fc.oneof(selector, step, condition, one(["gunzip"], ["decode"], ["csv_load"], ["json_dump"], ["no"]));

/** A config that reads `format`, which is "objects" or a key of `LOADS`. */
export function configFor(format, isZipped) {
  const start = format === "objects" ? [] : [isZipped ? one([["gunzip"]], [["decompress"]]) : one([]), lineSteps];
  const rest = [LOADS[format] ?? one([]), eventSteps, ending];
  const sound = fc.tuple(...start, ...rest).map((parts) => parts.flat());
  return fc.oneof(
    { weight: 20, arbitrary: sound },
    fc.tuple(...start).map((parts) => parts.flat()),
    fc.tuple(sound, fc.nat(6), strayStep).map(([steps, at, stray]) => steps.toSpliced(at, 0, stray)),
  );
}
