import type { Commands } from "../../../playground/protocol/files.ts";
import type { Input } from "../files/inputs.ts";
import { type ProgramRun, programOf } from "./program.ts";
import { quoted, shellLine } from "./shell.ts";

interface PlaygroundRun extends Omit<ProgramRun, "inputPath" | "filename"> {
  input: Input;
  configPath: string;
}

/** A whole run of the playground, as a command and as a program for the same working directory. */
export function equivalentCommands({ input, configPath, ...run }: PlaygroundRun): Commands {
  const { output, flags } = run;
  // The copy of a dropped file goes when the playground stops, and the browser does not say where the file itself is.
  const inputPath = input.kind === "dropped" ? input.name : input.path;
  // A sample lies inside the package. It is read under its own name, as in the playground.
  const filename = input.kind === "sample" ? input.name : undefined;
  const words = [
    ...["-c", { path: configPath }],
    ...(filename === undefined ? ["-i", { path: inputPath }] : ["--filename", filename]),
    ...(output ? ["-o", { path: output.events }, "--rejects", { path: output.rejects }] : []),
  ];
  return {
    shell: shellLine("run", words, flags) + (filename === undefined ? "" : ` < ${quoted(inputPath)}`),
    typescript: programOf({ ...run, inputPath, filename }),
    notes: input.kind === "dropped" ? [`Put the path of your file in place of ${input.name}.`] : [],
  };
}
