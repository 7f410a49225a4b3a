import { randomUUID } from "node:crypto";
import manifest from "../../package.json" with { type: "json" };
import type { CallName, ReplyOf, RequestOf } from "../../playground/protocol/calls.ts";
import type { WholeRun } from "../../playground/protocol/files.ts";
import { messageOf } from "../../src/lib/errors.ts";
import type { Engine } from "./engine/engine.ts";
import { equivalentCommands } from "./equivalent/commands.ts";
import { shellLine } from "./equivalent/shell.ts";
import { appendCase } from "./files/cases.ts";
import { readConfig, saveConfig } from "./files/config-file.ts";
import { checkInputIsThere, type Input, type Inputs } from "./files/inputs.ts";
import type { Outputs } from "./files/outputs.ts";
import type { SharedFlags } from "./flags.ts";
import type { CallContext } from "./http/answer.ts";

/** A reply of the engine is passed on as the bytes that it came in, which may be large. */
export type Calls = {
  [Name in CallName]: (request: RequestOf<Name>, context: CallContext) => Promise<ReplyOf<Name> | Buffer>;
};

interface Parts {
  engine: Engine;
  inputs: Inputs;
  outputs: Outputs;
  flags: SharedFlags;
  maxUploadBytes: number;
}

const MINIMAL_CONFIG = `[
  # Choose the step that reads this file, such as csv_load, log_load or regex_load.
  ["json_load"],
]
`;

const parsed = (reply: Buffer) => JSON.parse(reply.toString());

/** What each call of the page does. */
export function createCalls({ engine, inputs, outputs, flags, maxUploadBytes }: Parts): Calls {
  const id = randomUUID();

  /** A request with its input's id replaced by the file. */
  function taskOf<Request extends { input: string }>({ input, ...rest }: Request) {
    const { path, name } = inputs.get(input);
    checkInputIsThere(path, name);
    return { ...rest, input: { path, name } };
  }

  async function draft(request: RequestOf<"draft">, context: CallContext): Promise<ReplyOf<"draft">> {
    return parsed(await engine.ask("draft", taskOf(request), context));
  }

  async function firstText(input: Input, context: CallContext): Promise<ReplyOf<"draft">> {
    if (input.ownConfig !== undefined) return { text: readConfig(input.ownConfig) ?? MINIMAL_CONFIG, notes: [] };
    try {
      return await draft({ input: input.id }, context);
    } catch (error) {
      context.signal.throwIfAborted();
      return { text: MINIMAL_CONFIG, notes: [messageOf(error)] };
    }
  }

  return {
    async session(_, context) {
      // A --steps module that an edit has broken must not keep the page from opening. The preview reports it.
      const builtIn = async () => (await import("./engine/reference.ts")).reference();
      const reference = await engine.ask("reference", {}, context).then(parsed, builtIn);
      return { id, version: manifest.version, inputs: inputs.list(), maxUploadBytes, reference };
    },
    async open({ input }, context) {
      const path = inputs.configOf(input);
      const onDisk = readConfig(path);
      const start = onDisk === null ? await firstText(inputs.get(input), context) : { text: onDisk, notes: [] };
      return { path, onDisk, ...start };
    },
    draft,
    onDisk: async ({ input }) => ({ text: readConfig(inputs.configOf(input)) }),
    save: ({ input, text, base }) => saveConfig(inputs.configOf(input), text, base),
    preview: (request, context) => engine.ask("preview", taskOf(request), context),
    trace: (request, context) => engine.ask("trace", taskOf(request), context),
    summarize: (request, context) => engine.ask("summarize", taskOf(request), context),
    timeSteps: (request, context) => engine.ask("timeSteps", taskOf(request), context),
    query: (request, context) => engine.ask("query", taskOf(request), context),
    async keepCase(request, context) {
      const { text } = parsed(await engine.ask("caseOf", taskOf(request), context));
      const kept = await appendCase(inputs.configOf(request.input), text);
      return { ...kept, command: shellLine("test", [{ path: kept.path }], flags) };
    },
    async run(request, context) {
      const { input, format } = request;
      if (format === undefined) return engine.ask("run", taskOf(request), context);
      let result: WholeRun | undefined;
      const files = await outputs.write(inputs.get(input), inputs.configOf(input), format, async (output) => {
        result = parsed(await engine.ask("run", { ...taskOf(request), output }, context));
        context.signal.throwIfAborted();
      });
      return { ...(result as WholeRun), files };
    },
    async commands({ input: inputId, config, format }, context) {
      const input = inputs.get(inputId);
      const configPath = inputs.configOf(inputId);
      const output = format && { ...outputs.namesFor(input, configPath, format), format };
      const own = flags.steps === undefined ? undefined : parsed(await engine.ask("ownExports", {}, context));
      return equivalentCommands({ input, config, configPath, output, flags, own });
    },
  };
}
