import type { Secrets } from "../src/lib/secrets.ts";
import { getKey } from "../src/lib/values/value.ts";
import { UsageError } from "./exit.ts";

/**
 * The `secrets` option, from each `--secret NAME=ENV_VAR`. One `$` too many puts the key itself in place of the
 * variable's name, so no message quotes that part.
 */
export function secretsFrom(flags: readonly string[] = []): Secrets {
  const secrets = new Map<string, string>();
  for (const flag of flags) {
    // A key in base64 may end in "=", and must not be taken for a name.
    const [, name, variable] = /^([^=]+)=([^=].*)$/s.exec(flag) ?? [];
    if (name === undefined)
      throw new UsageError("--secret takes NAME=ENV_VAR: the name in the config, and the variable that holds the key.");
    if (secrets.has(name)) throw new UsageError(`--secret ${name} is given twice.`);
    const key = getKey(process.env, variable);
    if (!key) {
      throw new UsageError(
        `--secret ${name}: that environment variable is not set, or is empty. Give the variable's name, without a $, and export it.`,
      );
    }
    // Node reads such bytes as U+FFFD, which would make different keys one, and a weak one.
    if (key.includes("\ufffd")) throw new UsageError(`--secret ${name}: the key is not UTF-8 text. Use hex or base64.`);
    secrets.set(name, key);
  }
  return Object.fromEntries(secrets);
}
