import { resolve } from "node:path";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";

const PRELUDE = `
import { compile, type Config, defineCondition, defineStep, parseConfig, type PlainEvent, runPipeline } from "../../api/index.ts";
import type { CompileOptions, Pipeline, Run } from "../../api/index.ts";
import { fromDruid } from "../../dialects/index.ts";
const mine = defineStep({ name: "mine", build: () => () => {} });
const yours = defineStep({ name: "yours", build: () => () => {} });
const odd = defineCondition({ name: "odd", build: () => () => true });
const own = { steps: [mine, yours], conditions: [odd] };
const loose = [["json_load"], ["omit", { columns: ["a"] }]];
const typed: Config = [["json_load"], ["omit", { columns: ["a"] }]];
const fixed = [["gunzip"], ["head", { sample_size: 1 }]] as const;
declare const anything: any, unknown: unknown, name: string, options: CompileOptions;
declare function events(run: Run<PlainEvent>): void;
interface Click { id: string; at?: number }
type Either = Click | { kind: "view" };
declare function is<Wanted>(): <Given>(value: Given & Same<Given, Wanted>) => void;
type Same<A, B> = [A, B, 0 extends 1 & A ? 1 : 0] extends [B, A, 0] ? unknown : never;
declare function lines(run: Run<string>): void;
`;

const GOOD = [
  `compile([["rename", { column: ["a", -1], new_name: [name, "b"] }], ["omit", { columns: ["a", ["b", "*"]] }]])`,
  `compile([["cast", { columns: [{ column: ["a", 0], type: "int" }] }], ["cast", { columns: { a: "int" } }]])`,
  `defineStep({ name: "paths", build: () => (row) => row.set(["a", 0], row.get(["b", "c"] as const)) })`,
  `events(runPipeline([["gunzip"], ["decode", {}], ["json_load"], ["rename", { column: "a", new_name: name }], ["json_dump"]], ""))`,
  `compile([["if_then_otherwise", { condition: ["and_", { conditions: [["contains", { column: "a" }]] }], then: [["lowercase"]] }]])`,
  `compile([["dictionary_replace", { column: "a", mapping: { x: 1 } }], ["add_label", { column: "a", label: [1n, null] }]])`,
  `compile([["mine"], ["yours", { a: 1 }], ["if_then_otherwise", { condition: ["odd"], then: [["mine"]] }]], own)`,
  `runPipeline([["mine"], ["yours"]], "", { steps: [mine, yours], onReject: (bad) => console.log(bad.line) })`,
  `compile([["whatever"]], options)`,
  ...["loose", "typed", "anything", "unknown", "name", '"[]"', "parseConfig(name)", "fromDruid(name).config", "[]"].map(
    (config) => `events(runPipeline(${config}, ""))`,
  ),
  ...[
    "unknown[]",
    "readonly unknown[]",
    "object[]",
    "any[][]",
    "string[][]",
    "[string, object?][]",
    "Config | string",
  ].map((type) => `events(runPipeline(unknown as ${type}, ""))`),
  `events(runPipeline([["gunzip"], ...parseConfig(name), ...loose, ...typed, [name], anything, ["json_dump"]], ""))`,
  `events(runPipeline([["json_load"], ...(name ? [["lowercase"] as const] : [])], ""))`,
  `events(runPipeline(name ? typed : loose, ""))`,
  `lines(runPipeline([["gunzip"], ["decode"]], ""))`,
  `lines(compile(fixed).run(""))`,
  `lines(runPipeline([...loose, ["json_dump"], ["tail", { sample_size: 1 }]], ""))`,
  `compile([["if_then_otherwise", { condition: anything, then: parseConfig(name), otherwise: loose }]]) satisfies Pipeline`,
  `[["mine"], ["filter", { condition: ["odd"] }]] satisfies Config<"mine", "odd">`,
  ...['[["json_load"], ["omit", { columns: ["a"] }]]', "loose", "typed", "anything", "name", "parseConfig(name)"].map(
    (config) => `is<Click[]>()(await runPipeline<Click>(${config}, "").toArray())`,
  ),
  `is<Either[]>()((await compile<Either>(typed).runMessages([{ value: null }])).results[0].events)`,
  `is<{ at?: number }[]>()(await compile<{ at?: number }>(typed).run("").toArray())`,
  `compile<Click, "mine" | "yours", "odd">([["mine"], ["filter", { condition: ["odd"] }]], own) satisfies Pipeline<Click>`,
  `compile<Click, string, string>([["whatever"]], options) satisfies Pipeline<Click>`,
  `compile<Click>(typed).run("").pipeTo(new WritableStream<Click>())`,
  `is<string[]>()((await compile(fixed).runMessages([{ value: "", context: unknown as Click }])).results[0].events)`,
  `lines(runPipeline<typeof fixed>(fixed, ""))`,
  ...["Config", "unknown", "any", "string", "object", "{}", "unknown[]", "Config | string", "Record<string, any>"].map(
    (type) => `is<PlainEvent[]>()(await runPipeline<${type}>(anything, "").toArray())`,
  ),
  `is<PlainEvent[]>()(await runPipeline(unknown as PlainEvent[string], "").toArray())`,
];

const BAD = [
  [`compile([["rename", { column: ["a", true], new_name: "b" }]])`, "boolean"],
  [`compile([["gunzipp"]])`, `Did you mean '"gunzip"'`],
  [`compile([["rename", { colum: "a", new_name: "b" }]])`, "colum"],
  [`compile([["rename", { column: "a", new_name: "b", extra: 1 }]])`, "extra"],
  [`compile([["rename", { column: "a" }]])`, "new_name"],
  [`compile([["rename"]])`, "requires 2"],
  [`compile([["gunzip", { level: 1 }]])`, "never"],
  [`compile([["omit", { columns: "a" }]])`, "readonly ColumnRef[]"],
  [`compile([["decode", { errors: "shrug" }]])`, "strict"],
  [`compile(["json_load"])`, "not assignable"],
  [`compile([["contains", { column: "a" }]])`, `'"contains"' is not assignable`],
  [`compile([["filter", { condition: ["equal", { column: "a", value: 1 }] }]])`, "equal"],
  [`compile([["filter", { condition: ["not_", { condition: ["contains", { colum: "a" }] }] }]])`, "colum"],
  [`compile([["if_then_otherwise", { condition: ["odd"], then: [["omit", { column: ["a"] }]] }]], own)`, "column"],
  [`compile([["mine"]])`, `'"mine"' is not assignable`],
  [`compile([["theirs"]], own)`, `'"theirs"' is not assignable`],
  [`compile([["gunzipp"]], { allowCode: false })`, "gunzipp"],
  [`compile([...loose, ["json_dumb"]])`, "json_dumb"],
  [`events(runPipeline([["decode"]], ""))`, "Run<string>"],
  [`lines(runPipeline([["json_load"], ["json_dump"]], ""))`, "Run<PlainEvent>"],
  [`[["omitt"]] satisfies Config`, "omitt"],
  [`compile<Click>([["gunzipp"]])`, "gunzipp"],
  [`compile<Click>([["rename", { colum: "a", new_name: "b" }]])`, "colum"],
  [`for await (const click of compile<Click>(typed).run("")) click.ip`, "'ip' does not exist"],
  [`is<Click[]>()(await runPipeline(typed, "").toArray())`, "never"],
  [`compile<Click>(typed).run("").pipeTo(new WritableStream<number>())`, "WritableStream<number>"],
];

const COMPLETIONS = [
  [`compile([["|"]])`, "time_convert"],
  [`compile([["json_load"], ["rename", { | }]])`, "new_name"],
  [`compile([["decode", { errors: "|" }]])`, "replace"],
  [`compile([["filter", { condition: ["|"] }]])`, "regex_match"],
  [`compile([["|"]], own)`, "mine"],
];

const SAMPLE = resolve("test/api/sample.ts");
const samples = [...GOOD, ...BAD.map(([code]) => code), ...COMPLETIONS.map(([code]) => code.replace("|", ""))];
const text = `${PRELUDE}${samples.map((code) => `${code};\n`).join("")}`;
const startOf = (code) => text.indexOf(`\n${code};\n`) + 1;
let service: ts.LanguageService;
let problems: ts.Diagnostic[];

beforeAll(() => {
  const { options } = ts.convertCompilerOptionsFromJson(
    ts.readConfigFile("tsconfig.json", ts.sys.readFile).config.compilerOptions,
    ".",
  );
  service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [SAMPLE],
    getScriptVersion: () => "1",
    getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(file === SAMPLE ? text : (ts.sys.readFile(file) ?? "")),
  });
  problems = service.getSemanticDiagnostics(SAMPLE);
});

function errorsBetween(start, end) {
  const within = problems.filter((problem) => problem.start >= start && problem.start < end);
  return within.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n")).join("\n");
}

const errorsIn = (code) => errorsBetween(startOf(code), startOf(code) + code.length);

test("the samples' prelude compiles", () => expect(errorsBetween(0, PRELUDE.length)).toBe(""));

test.each(GOOD)("accepts %s", (code) => expect(errorsIn(code)).toBe(""));

test.each(BAD)("refuses %s", (code, message) => expect(errorsIn(code)).toContain(message));

test.each(COMPLETIONS)("completes %s", (code, offered) => {
  const { entries } = service.getCompletionsAtPosition(SAMPLE, startOf(code.replace("|", "")) + code.indexOf("|"), {});
  expect(entries.map(({ name }) => name)).toContain(offered);
});
