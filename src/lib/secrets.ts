// The `secrets` option. No message may quote a key, so the checks here say only what is wrong.

/** Keys by name, as text or bytes. An entry that is `undefined` or empty counts as missing. */
export type Secrets = Readonly<Record<string, string | Uint8Array | undefined>>;

export const SECRETS_WANTED = "an object whose values are strings or bytes";

export function isSecrets(value: unknown): boolean {
  if (Object.prototype.toString.call(value) !== "[object Object]") return false;
  return Object.values(value as object).every((key) => key === undefined || typeof key === "string" || isBytes(key));
}

/** A copy of an entry's bytes, in memory of its own, so that sending it to a thread sends nothing else. */
export function secretNamed(secrets: Secrets | undefined, name: string): Uint8Array | undefined {
  const key = secrets && Object.hasOwn(secrets, name) ? secrets[name] : undefined;
  if (!key?.length) return undefined;
  return typeof key === "string" ? new TextEncoder().encode(key) : new Uint8Array(key);
}

/** For work that compiles again later, when the caller may have changed or wiped theirs. */
export function copySecrets(secrets: Secrets = {}): Secrets {
  return Object.fromEntries(Object.keys(secrets).map((name) => [name, secretNamed(secrets, name)]));
}

/** Unlike `instanceof`, it holds for a buffer from another realm, such as a test runner's. */
function isBytes(value: unknown): boolean {
  return Object.prototype.toString.call(value) === "[object Uint8Array]";
}
