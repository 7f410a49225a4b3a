import { Command, CommanderError } from "commander";
import manifest from "../package.json" with { type: "json" };
import { EXIT, reportFailure } from "./exit.ts";
import { print, report } from "./terminal.ts";
import { withoutUrlSecrets } from "./url-secrets.ts";
import { withAdvice } from "./usage-advice.ts";

/** In the order that the help shows. Only the command that runs is loaded. */
const COMMANDS: Record<string, () => Promise<{ command(): Command }>> = {
  run: () => import("./commands/run.ts"),
  query: () => likeRun(import("./commands/query.ts")),
  init: () => import("./commands/init.ts"),
  playground: () => import("./commands/playground.ts"),
  profile: () => import("./commands/profile.ts"),
  check: () => import("./commands/check.ts"),
  trace: () => import("./commands/trace.ts"),
  test: () => import("./commands/test.ts"),
  steps: () => import("./commands/steps.ts"),
  ingest: () => import("./commands/ingest.ts"),
  replay: () => likeRun(import("./commands/replay.ts")),
  status: () => import("./commands/status.ts"),
  worker: () => import("./commands/worker.ts"),
  convert: () => import("./commands/convert.ts"),
};

/** For a command that takes the options of `run`. */
async function likeRun(loading: Promise<{ command(run: Command): Command }>): Promise<{ command(): Command }> {
  const [other, run] = await Promise.all([loading, COMMANDS.run()]);
  return { command: () => other.command(run.command()) };
}

const EXAMPLES = `
Examples:
  eventmill -c config -i events.json.gz -o events.ndjson
  eventmill check config
  eventmill steps time_convert

"run" is the default command. See its options with: eventmill run --help`;

/** The program with the named commands, or with all of them. */
export async function createProgram(names: readonly string[] = Object.keys(COMMANDS)): Promise<Command> {
  const program = new Command("eventmill")
    .description("Turn raw event files into clean, deduplicated events.")
    .version(manifest.version)
    .addHelpText("after", EXAMPLES);
  for (const { command } of await Promise.all(names.map((name) => COMMANDS[name]()))) {
    program.addCommand(withOurOutput(command()));
  }
  return withOurOutput(program);
}

function withOurOutput(command: Command): Command {
  const usage = command.commands.length > 0 ? "-c <config> -i <path>" : `${command.name()} ${command.usage()}`;
  return command
    .showHelpAfterError(`Usage: eventmill ${usage}\nAdd --help to see more.`)
    .configureOutput({
      writeOut: (text) => print(text.trimEnd()),
      writeErr: (text) => report(text.trimEnd()),
      // A mistake is quoted, and may hold the queue's URL.
      outputError: (text, write) => write(withoutUrlSecrets(withAdvice(text))),
    })
    .exitOverride();
}

/** The commands to load. The help, and the suggestion for a misspelled command, need all of them. */
function commandsFor(first: string): string[] {
  if (first === "--version" || first === "-V") return [];
  return Object.hasOwn(COMMANDS, first) ? [first] : Object.keys(COMMANDS);
}

/** Read before the arguments are parsed, so that a mistake in them is logged as JSON too. */
function asksForJsonLog([name, ...args]: readonly string[]): boolean {
  if (!["worker", "ingest"].includes(name) || args.includes("--help") || args.includes("-h")) return false;
  const flags = args.map((arg, at) => (arg === "--log" ? `--log=${args[at + 1]}` : arg));
  return flags.filter((flag) => flag.startsWith("--log=")).at(-1) === "--log=json";
}

/** Runs a command line and leaves the outcome in `process.exitCode`. */
export async function runProgram(given: readonly string[]): Promise<void> {
  const args = /^-(?!(?:h|V|-help|-version)$)/.test(given[0] ?? "") ? ["run", ...given] : given;
  let configFile: string | undefined;
  try {
    if (asksForJsonLog(args)) (await import("./monitor/json-log.ts")).startJsonLog();
    const program = await createProgram(commandsFor(args[0]));
    program.hook("preAction", (_, command) => {
      configFile = command.opts().config;
    });
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    else process.exitCode = reportFailure(error, configFile);
  }
}
