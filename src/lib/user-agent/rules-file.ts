import { parse, YAMLError } from "yaml";
import { UserAgentParser } from "./parser.ts";

/** From the content of a regexes.yaml. Throws if it is not valid. */
export function parserFrom(bytes: Buffer): UserAgentParser {
  try {
    // In this schema every scalar is text, so a version such as 1.10 keeps its spelling.
    return new UserAgentParser(parse(bytes.toString(), { schema: "failsafe", logLevel: "error" }));
  } catch (cause) {
    if (!(cause instanceof YAMLError)) throw cause;
    throw new Error(`it is not valid YAML, at line ${cause.linePos?.[0].line ?? 1}`, { cause });
  }
}
