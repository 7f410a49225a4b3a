import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { OutputFormat } from "../../../playground/protocol/calls.ts";
import type { OwnExports } from "../engine/own-exports.ts";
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
  /** Set with `--steps`. */
  own?: OwnExports;
}

/** Writes a reject's own fields as `--rejects` does. */
const SAVE_REJECT = `onReject: ({ raw, ...reason }) => {
    const record = typeof raw === "string" ? { raw } : { raw_base64: Buffer.from(raw).toString("base64") };
    rejects.write(JSON.stringify({ ...reason, ...record }) + "\\n");
  }`;

const NAME = /^[a-z_]\w*$/i;
const literal = JSON.stringify;

/** A TypeScript module that does the run through the library. */
export function programOf({ config, inputPath, filename, output, flags, own }: ProgramRun): string {
  const sources = `files(${literal(inputPath)})`;
  const input = filename === undefined ? sources : `[{ ...${sources}[0], name: ${literal(filename)} }]`;
  const lines = [
    output && 'import { createWriteStream } from "node:fs";',
    'import { files, runPipeline } from "eventmill";',
    flags.steps && `import * as own from ${literal(specifierOf(flags.steps))};`,
    `\nconst config = ${templateOf(config.trimEnd())};\n`,
    output && `const rejects = createWriteStream(${literal(output.rejects)});`,
    `const run = runPipeline(config, ${input}, {`,
    ...optionsOf(flags, own).map((option) => `  ${option},`),
    `  ${output ? SAVE_REJECT : "onReject: (reject) => console.error(reject)"},`,
    "  onWarning: ({ message }) => console.error(message),",
    "});",
    output
      ? `await run.writeTo(createWriteStream(${literal(output.events)}), { format: "${output.format}" });\nrejects.end();`
      : "await run.writeTo(process.stdout);",
  ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}

function optionsOf(flags: SharedFlags, own: OwnExports | undefined): string[] {
  const secrets = flags.secret && Object.fromEntries(flags.secret.map((pair) => pair.split(/=(.*)/s)));
  const options = {
    steps: exportsOf(own?.steps),
    conditions: exportsOf(own?.conditions),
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

function exportsOf(paths: string[][] = []): string | undefined {
  return paths.length > 0 ? `[${paths.map((keys) => `own${keys.map(accessOf).join("")}`).join(", ")}]` : undefined;
}

function accessOf(key: string): string {
  if (NAME.test(key)) return `.${key}`;
  return `[${/^(?:0|[1-9]\d{0,8})$/.test(key) ? key : literal(key)}]`;
}

function objectOf(values: object, codeOf: (value: unknown) => string = literal): string {
  const members = Object.entries(values).map(([key, value]) => `${keyOf(key)}: ${codeOf(value)}`);
  return `{ ${members.join(", ")} }`;
}

function keyOf(key: string): string {
  // Unless it is computed, this key would set the object's prototype.
  if (key === "__proto__") return `[${literal(key)}]`;
  return NAME.test(key) ? key : literal(key);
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
