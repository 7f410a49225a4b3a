import { UserAgentParser } from "./parser.ts";
import { RULES_JSON } from "./uap-core.generated.ts";

let parser: UserAgentParser | undefined;

/** One for all the configs of a thread, so that they share its compiled rules and its cache. */
export function builtInParser(): UserAgentParser {
  parser ??= new UserAgentParser(JSON.parse(RULES_JSON));
  return parser;
}
