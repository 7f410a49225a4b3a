import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { OutputFormat } from "../../../playground/protocol/calls.ts";
import type { OutputPaths } from "../files/outputs.ts";
import type { SharedFlags } from "../flags.ts";

export interface ProgramRun {
  config: string;
  inputPath: string;
  /** What `add_filename` gives, if not the path. */
  filename?: string;
  /** Unset for standard output. */
  output?: OutputPaths & { format: OutputFormat };
  flags: SharedFlags;
}

/** The server never loads `--steps`, so the program finds the module's definitions as the command does. */
const FIND_DEFINITIONS = `function definitionsIn(value: any, depth = 3): any[] {
  if (typeof value !== "object" || value === null) return [];
  if ("kind" in value && "name" in value && "build" in value) return [value];
  return depth === 0 ? [] : Object.values(value).flatMap((item) => definitionsIn(item, depth - 1));
}
const own = [...new Set(definitionsIn(ownModule))];`;

const literal = JSON.stringify;

/** A TypeScript module that does the run through the library. */
export function programOf({ config, inputPath, filename, output, flags }: ProgramRun): string {
  const sources = `files(${literal(inputPath)})`;
  const input = filename === undefined ? sources : `[{ ...${sources}[0], name: ${literal(filename)} }]`;
  const onReject = output ? 'void rejects.write(JSON.stringify(reject) + "\\n")' : "console.error(reject)";
  const lines = [
    output && 'import { createWriteStream } from "node:fs";',
    'import { files, runPipeline } from "eventmill";',
    flags.steps && `import * as ownModule from ${literal(specifierOf(flags.steps))};\n\n${FIND_DEFINITIONS}`,
    `\nconst config = ${templateOf(config.trimEnd())};\n`,
    output && `const rejects = createWriteStream(${literal(output.rejects)});`,
    `const run = runPipeline(config, ${input}, {`,
    ...optionsOf(flags).map((option) => `  ${option},`),
    `  onReject: (reject) => ${onReject},`,
    "  onWarning: ({ message }) => console.error(message),",
    "});",
    output
      ? `await run.writeTo(createWriteStream(${literal(output.events)}), { format: "${output.format}" });\nrejects.end();`
      : "await run.writeTo(process.stdout);",
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}

function optionsOf(flags: SharedFlags): string[] {
  const hasOwn = flags.steps !== undefined;
  const secrets = flags.secret && Object.fromEntries(flags.secret.map((pair) => pair.split(/=(.*)/s)));
  const options = {
    steps: hasOwn && 'own.filter(({ kind }) => kind !== "condition")',
    conditions: hasOwn && 'own.filter(({ kind }) => kind === "condition")',
    python: literal(flags.python),
    files: flags.files && objectOf(flags.files),
    secrets: secrets && objectOf(secrets, (variable) => `process.env[${literal(variable)}] as string`),
    dedupe: !flags.dedupe && "false",
    fileDate: literal(flags.fileDate),
    context: flags.context && objectOf(flags.context),
    limits: flags.limit && objectOf(flags.limit),
  };
  return Object.entries(options).flatMap(([name, code]) => (code ? `${name}: ${code}` : []));
}

function objectOf(values: object, codeOf: (value: unknown) => string = literal): string {
  const members = Object.entries(values).map(([key, value]) => `${keyOf(key)}: ${codeOf(value)}`);
  return `{ ${members.join(", ")} }`;
}

function keyOf(key: string): string {
  // Unless it is computed, this key would set the object's prototype.
  if (key === "__proto__") return `[${literal(key)}]`;
  return /^[a-z_]\w*$/i.test(key) ? key : literal(key);
}

/** Raw where that can hold the text, so that a regex's backslashes read as in the config. */
function templateOf(text: string): string {
  if (text.includes("\\") && !/`|\$\{|\\$/.test(text)) return `String.raw\`${text}\``;
  return `\`${text.replace(/[\\`]|\$(?=\{)/g, "\\$&")}\``;
}

/** A specifier is a URL, in which "#", "?" and "%" have a meaning. */
function specifierOf(path: string): string {
  if (isAbsolute(path)) return pathToFileURL(path).href;
  const relative = path.replaceAll("\\", "/").replace(/[#?%]/g, encodeURIComponent);
  return /^\.\.?\//.test(relative) ? relative : `./${relative}`;
}
