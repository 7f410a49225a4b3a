import * as v from "valibot";
import type { UserAgentParser } from "../../src/lib/user-agent/parser.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn, text } from "../../src/step/params.ts";
import { FileLoader } from "../shared/file-loader.ts";
import { mapText } from "../shared/map-text.ts";

const rulesFiles = new FileLoader("rules_file", "bad_rules", async (bytes) => {
  const { parserFrom } = await import("../../src/lib/user-agent/rules-file.ts");
  return parserFrom(bytes);
});

async function loadBuiltIn(): Promise<UserAgentParser> {
  const { builtInParser } = await import("../../src/lib/user-agent/built-in.ts");
  return builtInParser();
}

export const userAgentParse = eventStep({
  name: "user_agent_parse",
  summary:
    "Turn a user agent into an object of `browser`, `browser_majorver`, `browser_minorver`, `browser_patchver`, " +
    "`platform`, `device` and `is_bot`.",
  details:
    'It follows the rules of uap-core. A name that they do not know is `"Other"`, and a part of a version is text or ' +
    "null. `is_bot` is true for what they call a spider. Only the first 1,024 characters are read. See " +
    "[Privacy and enrichment](privacy.md#user-agents).",
  params: {
    column: column("The column to read."),
    output_column: outputColumn(),
    rules_file: v.optional(
      text(
        "A `regexes.yaml` to use in place of the built-in rules: a name from the option `files`, or a path, which " +
          "`allowCode: false` refuses.",
      ),
    ),
  },
  examples: [
    {
      params: { column: "agent" },
      input: { agent: "Mozilla/5.0 (Macintosh; Intel Mac OS X 10.15; rv:128.0) Gecko/20100101 Firefox/128.0" },
      output: {
        agent: {
          browser: "Firefox",
          browser_majorver: "128",
          browser_minorver: "0",
          browser_patchver: null,
          platform: "Mac OS X",
          device: "Mac",
          is_bot: false,
        },
      },
    },
  ],
  build(params, step) {
    const file = params.rules_file === undefined ? undefined : step.file(params.rules_file);
    let parser: UserAgentParser;
    // The built-in rules are quick on any agent of the length that is read, so they are spared the timeout.
    const operation = mapText(params, step, (agent, row) => parser.parse(agent, file && row.origin.limits.regexMs));
    return (file ? rulesFiles.load(file) : loadBuiltIn()).then((loaded) => {
      parser = loaded;
      return operation;
    });
  },
});
