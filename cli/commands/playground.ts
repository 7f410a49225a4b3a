import { Command, InvalidArgumentError } from "commander";
import { withRunOptions, withStepOptions } from "../options.ts";
import type { PlaygroundFlags } from "../playground/flags.ts";

const NOTES = `
Examples:
  eventmill playground
  eventmill playground events.json.gz -c config

It listens on 127.0.0.1 only, and runs until Ctrl-C. Whoever has the printed address can run code as you.`;

export function command(): Command {
  const playground = new Command("playground")
    .summary("write a config in the browser, and see its events as you type")
    .description("Start a local server, print its address, and open it in the browser.")
    .argument("[file]", "the file to work on (default: choose a sample, or drop a file on the page)")
    .option("-c, --config <file>", "the config to edit, which may be new (default: a new one, named after the file)")
    .option("--port <n>", "the port to listen on (default: a free one)", portNumber)
    .option("--no-open", "do not open the browser");
  return withRunOptions(withStepOptions(playground), { readsStandardInput: false })
    .addHelpText("after", NOTES)
    .action(async (file: string | undefined, flags: PlaygroundFlags) => {
      const { serve } = await import("../playground/serve.ts");
      await serve(file, flags);
    });
}

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("Give a number up to 65535.");
}
