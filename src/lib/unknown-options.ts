import { didYouMean } from "./suggest.ts";

/** A message for each option that `caller` does not take. None quotes a value, which may hold a password. */
export function unknownOptions(caller: string, options: object | undefined, known: readonly string[]): string[] {
  return Object.keys(options ?? {})
    .filter((name) => !known.includes(name))
    .map((name) => `${caller} has no option ${JSON.stringify(name)}.${didYouMean(name, known)}`);
}

/** Warns of the options that a store will ignore. A store is made outside any run, so there is no `onWarning` yet. */
export function warnOfIgnoredOptions(store: string, options: unknown, known: readonly string[]): void {
  const messages =
    options === undefined || typeof options === "object"
      ? unknownOptions(store, options ?? {}, known)
      : [`${store} takes its options as an object, such as { ${known[0]}: … }, and ignores a ${typeof options}.`];
  for (const message of messages) process.emitWarning(message, { type: "EventmillWarning", code: "unknown_option" });
}
