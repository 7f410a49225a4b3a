import { ConfigError } from "../../src/lib/errors.ts";

/** The messages of the `ConfigError` that `convert` throws, by dotted path. */
export function problemsOf(convert: () => unknown): Record<string, string> {
  try {
    convert();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return Object.fromEntries(error.diagnostics.map(({ path, message }) => [path.join("."), message]));
  }
  throw new Error("the spec converted");
}
