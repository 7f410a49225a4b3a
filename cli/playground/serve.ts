import { secretsFrom } from "../secrets.ts";
import { SIGNALS } from "../signals.ts";
import { print, report } from "../terminal.ts";
import { openBrowser } from "./browser.ts";
import { createCalls } from "./calls.ts";
import { Engine } from "./engine/engine.ts";
import { checkConfigFile, checkInputFile } from "./files/arguments.ts";
import { Inputs } from "./files/inputs.ts";
import { Outputs } from "./files/outputs.ts";
import { Uploads } from "./files/uploads.ts";
import type { PlaygroundFlags } from "./flags.ts";
import { listen } from "./http/server.ts";

/** `eventmill playground`. Returns once a signal has stopped it, and nothing of it is left. */
export async function serve(
  file: string | undefined,
  { config, port, open, ...flags }: PlaygroundFlags,
): Promise<void> {
  if (file !== undefined) checkInputFile(file);
  if (config !== undefined) await checkConfigFile(config, [file, flags.steps, ...Object.values(flags.files ?? {})]);
  secretsFrom(flags.secret);

  const inputs = new Inputs(file, config);
  const uploads = new Uploads();
  const outputs = new Outputs();
  const removeTemporaryFiles = () => {
    uploads.removeAll();
    outputs.discardUnfinished();
  };
  process.once("exit", removeTemporaryFiles);
  // The listeners stay, so that a second Ctrl-C does not cut the clean-up short.
  const stopped = new Promise<"stopped">((resolve) => {
    for (const name of SIGNALS) process.on(name, () => resolve("stopped"));
  });

  const engine = new Engine(flags);
  try {
    // A module that does not load is a mistake on the command line, and is reported there.
    if (flags.steps !== undefined && (await Promise.race([engine.ask("reference", {}), stopped])) === "stopped") return;
    const { url, close } = await listen(port ?? 0, {
      calls: createCalls({ engine, inputs, outputs, flags, maxUploadBytes: uploads.bounds.each }),
      upload: async (name, body, declaredBytes) => inputs.addDropped(name, await uploads.store(body, declaredBytes)),
    });
    print(url);
    report("The playground is running. Press Ctrl-C to stop it.");
    if (open) openBrowser(url);
    await stopped;
    close();
  } finally {
    await engine.close();
    removeTemporaryFiles();
  }
}
