import { resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const SAMPLE = resolve("test/authoring/sample.ts");

const PRELUDE = `
import { type CompileOptions, type CustomCondition, type CustomStep, defineStep } from "../../dist/index.js";
import { type RunStepsOptions, runSteps, type TraceOptions, trace } from "../../dist/testing.js";

interface ReleasedRunSteps<S extends string = string, C extends string = string> extends CompileOptions {
  tokens?: boolean;
  steps?: readonly CustomStep<S>[];
  conditions?: readonly CustomCondition<C>[];
}
interface ReleasedTrace<S extends string = string, C extends string = string>
  extends Omit<CompileOptions, "commit" | "onReject" | "onWarning"> {
  line?: number;
  count?: number;
  steps?: readonly CustomStep<S>[];
  conditions?: readonly CustomCondition<C>[];
}
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const steps = [defineStep({ name: "mine", build: () => () => {} })];
`;

const CASES = [
  ["true satisfies Same<RunStepsOptions, ReleasedRunSteps>", true],
  ['true satisfies Same<RunStepsOptions<"a", "b">, ReleasedRunSteps<"a", "b">>', true],
  ["true satisfies Same<TraceOptions, ReleasedTrace>", true],
  ['true satisfies Same<TraceOptions<"a", "b">, ReleasedTrace<"a", "b">>', true],
  ['true satisfies Same<TraceOptions<"a", "b">, ReleasedTrace<"b", "a">>', false],
  ['runSteps([["mine"]], {}, { steps })', true],
  ['runSteps([["mien"]], {}, { steps })', false],
  ['trace([["mine"]], {}, { steps })', true],
  ['trace([["mien"]], {}, { steps })', false],
];

test("the options of runSteps and trace keep their released types, and learn the names of own steps", () => {
  const options = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, strict: true, types: ["node"] };
  const host = ts.createCompilerHost(options);
  const text = PRELUDE + CASES.map(([code]) => `${code};\n`).join("");
  host.readFile = (file) => (file === SAMPLE ? text : ts.sys.readFile(file));
  const program = ts.createProgram([SAMPLE], options, host);

  const lineAt = (offset) => text.slice(text.lastIndexOf("\n", offset) + 1, text.indexOf("\n", offset));
  const refused = program.getSemanticDiagnostics(program.getSourceFile(SAMPLE)).map(({ start }) => lineAt(start));
  expect(refused).toEqual(CASES.filter(([, compiles]) => !compiles).map(([code]) => `${code};`));
}, 60_000);
