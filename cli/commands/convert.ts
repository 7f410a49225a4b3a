import { Command } from "commander";
import { ConfigError } from "../../src/lib/errors.ts";
import { jsonText } from "../../src/lib/values/json-text.ts";
import { fromPlain } from "../../src/lib/values/plain.ts";
import { isObject, type Value } from "../../src/lib/values/value.ts";
import { reportFailure } from "../exit.ts";
import { convertSpec } from "../from-dialect.ts";
import { readTextFile } from "../load-config.ts";
import { fromOption } from "../options.ts";
import { print, reportWarning } from "../terminal.ts";

const WIDTH = 100;

export function command(): Command {
  return new Command("convert")
    .description("print a vendor's spec as a config")
    .argument("<spec>", "a Druid ingestion spec, an Amplitude converter or a MoEngage manifest")
    .addOption(fromOption().makeOptionMandatory())
    .action(convert);
}

async function convert(file: string, { from }: { from: string }): Promise<void> {
  try {
    const { config, warnings, filePattern, input } = await convertSpec(from, readTextFile(file, "spec"));
    for (const warning of warnings) reportWarning(`${file}  ${warning}`);
    if (filePattern)
      reportWarning(`${file}  the spec also selects files by name; a config does not, so choose with -i`);
    if (input) reportWarning(`${file}  the spec also holds its data; a config does not, so give it with -i`);
    print(`[\n${config.map((step) => `  ${layOut(fromPlain(step), "  ")}`).join(",\n")}\n]`);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    process.exitCode = reportFailure(error, file);
  }
}

/** JSON with each part on one line where it fits. A step's or operator's name stays beside its opening bracket. */
function layOut(value: Value, indent: string, width = WIDTH): string {
  const isList = Array.isArray(value);
  if (!isList && !isObject(value)) return jsonText(value);
  const members = (inner: string, room: number) =>
    Object.entries(value).map(([key, item]) => `${isList ? "" : `${jsonText(key)}: `}${layOut(item, inner, room)}`);
  const [open, close] = isList ? "[]" : "{}";
  const line = `${open}${members("", Infinity).join(", ")}${close}`;
  if (indent.length + line.length <= width) return line;
  if (isList && value.length === 2 && typeof value[0] === "string") return `[${members(indent, width).join(", ")}]`;
  return `${open}\n${indent}  ${members(`${indent}  `, width).join(`,\n${indent}  `)}\n${indent}${close}`;
}
