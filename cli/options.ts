import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_HELD_BYTES, DEFAULT_LIMITS, type Limits } from "../src/lib/limits.ts";
import { didYouMean } from "../src/lib/suggest.ts";
import { isMaxRejects } from "../src/run/reject-limit.ts";
import { DIALECTS } from "./from-dialect.ts";

/** What `withStepOptions` adds. */
export interface StepFlags {
  steps?: string;
  python?: string;
  files?: Record<string, string>;
  /** Each is NAME=ENV_VAR. */
  secret?: string[];
}

/** What `withConfigOptions` adds. */
export interface ConfigFlags extends StepFlags {
  config: string;
  from?: string;
  rollup?: boolean;
}

export function withStepOptions(command: Command): Command {
  return command
    .option("--steps <file>", "a JavaScript module that exports your own steps and conditions")
    .option("--python <program>", "run snippets in this installed Python, not the embedded one")
    .addOption(fileOption())
    .addOption(secretOption());
}

/** The text is checked later, since commander would quote a bad one, which may be a key. */
function secretOption(): Option {
  const description = "read the key that hmac steps call NAME from this variable; repeatable";
  return new Option("--secret <name=env_var>", description).argParser((text, earlier: string[] = []) => [
    ...earlier,
    text,
  ]);
}

function fileOption(): Option {
  const option = new Option("--file <name=path>", "let the config read this file by this name; repeatable");
  option.attributeName = () => "files";
  return option.argParser((text, earlier: StepFlags["files"]) => {
    const [, name, path] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (path === undefined) throw new InvalidArgumentError("Give a name and a path, as in geo=City.mmdb.");
    return { ...earlier, [name]: path };
  });
}

export function withConfigOptions(command: Command): Command {
  command.requiredOption("-c, --config <file>", "the list of steps, in JSON or Python literal syntax");
  return withStepOptions(command.addOption(fromOption()).addOption(rollupOption()));
}

export function fromOption(): Option {
  return new Option("--from <dialect>", "the config is this vendor's spec").choices(DIALECTS);
}

/** The flags that stand for a run's options, in the commands that run a config on an input. */
export function withRunOptions(command: Command, { readsStandardInput = true } = {}): Command {
  command
    .option("--no-dedupe", "keep duplicate events")
    .option("--file-date <time>", "the date for add_file_date and max_time_ago, in ISO 8601");
  if (readsStandardInput) command.option("--filename <name>", "the name for add_filename, when reading standard input");
  return command.addOption(contextOption()).addOption(limitOption());
}

export function rollupOption(): Option {
  return new Option("--rollup", "with --from druid, apply the spec's metricsSpec and granularitySpec");
}

export function redactOption(): Option {
  return new Option(
    "--redact",
    "leave the input's values out of warnings, reject messages and errors; events are not changed",
  );
}

export function maxRejectsOption(): Option {
  const description = "fail an input with more rejects than this count or share, such as 100 or 5%";
  return new Option("--max-rejects <limit>", description).argParser((text) => {
    const limit = /^\d*\.?\d+$/.test(text) ? Number(text) : text;
    if (isMaxRejects(limit)) return limit;
    throw new InvalidArgumentError("Give a count, such as 100, or a share, such as 5%.");
  });
}

/** Gives `context?: Record<string, string>`. */
export function contextOption(): Option {
  return new Option("--context <key=value>", "a value that add_context steps can read; repeatable").argParser(
    addContext,
  );
}

function addContext(text: string, earlier: Record<string, string> | undefined): Record<string, string> {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Give a key and its value, as in tenant=acme.");
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

/** Gives `command` each option of `run` that it does not define itself, so that the two read and write in the same ways. */
export function inheritOptions(command: Command, run: Command, except: readonly string[] = []): void {
  const taken = [...except, ...command.options.map(({ long }) => long)];
  for (const option of run.options) if (!taken.includes(option.long)) command.addOption(option);
}

export function wholeNumber(text: string): number {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number above 0.");
}

const LIMITS = { ...DEFAULT_LIMITS, heldBytes: DEFAULT_HELD_BYTES };

/** Gives `limit?: Partial<Limits>`. */
export function limitOption(): Option {
  const defaults = Object.entries(LIMITS).map(([name, value]) => `${name}=${value}`);
  const description = `a limit on what one record may cost, or on what a run-wide step may hold; repeatable (defaults: ${defaults.join(", ")})`;
  return new Option("--limit <name=value>", description).argParser(addLimit);
}

function addLimit(text: string, earlier: Partial<Limits> | undefined): Partial<Limits> {
  const [, name, value = ""] = /^(?:limits\.)?([^=]*)(?:=(.*))?$/s.exec(text) as RegExpExecArray;
  const names = Object.keys(LIMITS);
  if (!names.includes(name)) {
    throw new InvalidArgumentError(`The limits are ${names.join(", ")}.${didYouMean(name, names)}`);
  }
  const isSize = name.endsWith("Bytes");
  const [, digits, unit] = (isSize ? /^(\d+)(?:([KMG])iB)?$/ : /^(\d+)$/).exec(value) ?? [];
  const amount = Number(digits) * (unit ? 1024 ** ("KMG".indexOf(unit) + 1) : 1);
  if (Number.isSafeInteger(amount) && amount > 0) return { ...earlier, [name]: amount };
  throw new InvalidArgumentError(`Give a whole number above 0, as in ${name}=${isSize ? "64MiB" : "5000"}.`);
}
