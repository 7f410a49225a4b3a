// Under two keys one user would get two ids, and nobody would notice. So a job stores a check value of each secret that
// its config names, and every run and worker must match it.
import { scrypt } from "node:crypto";
import { promisify } from "node:util";
import { type Secrets, secretNamed } from "../../src/lib/secrets.ts";
import { getKey } from "../../src/lib/values/value.ts";

/** Check values in hex, by the secrets' names. */
export type KeyChecks = Record<string, string>;

const CHECK_BYTES = 8;

/** Jobs store the result, so the formula never changes. scrypt makes it slow to try guesses at a weak key against it. */
export async function keyChecksOf(secrets: Secrets, names = Object.keys(secrets)): Promise<KeyChecks> {
  const checks: [string, string][] = [];
  for (const name of names.toSorted()) {
    const key = secretNamed(secrets, name);
    const check = key && ((await promisify(scrypt)(key, `eventmill secret ${name}`, CHECK_BYTES)) as Buffer);
    if (check) checks.push([name, check.toString("hex")]);
  }
  return Object.fromEntries(checks);
}

/** The first secret that both name, and have different keys for. */
export function rekeyedSecret(job: KeyChecks = {}, own: KeyChecks = {}): string | undefined {
  return Object.keys(job).find((name) => Object.hasOwn(own, name) && own[name] !== job[name]);
}

/** The first of a job's secrets that `own` lacks, or has another key for. */
export function unmatchedSecret(job: KeyChecks = {}, own: KeyChecks = {}): string | undefined {
  return Object.keys(job).find((name) => getKey(own, name) !== job[name]);
}
