import type { Conversion } from "../dialects/conversion.ts";
import { ConfigError, EventmillError } from "../src/lib/errors.ts";
import { parseLiteral } from "../src/plan/text/literal.ts";
import { locate } from "../src/plan/text/locate.ts";

const CONVERTERS: Record<string, () => Promise<(spec: object) => Conversion>> = {
  druid: async () => (await import("../dialects/druid/index.ts")).fromDruid,
  amplitude: async () => (await import("../dialects/amplitude/index.ts")).fromAmplitude,
  moengage: async () => (await import("../dialects/moengage/index.ts")).fromMoEngage,
};

/** The translated regex itself would be unreadable. */
const NO_INPUT_ADVICE =
  "Amplitude's is the filterPattern; MoEngage's is <prefix>_<date>.csv, as in registered_user_data_20240310.csv. " +
  "Rename the files, or give just one to read it whatever its name.";

export const DIALECTS = Object.keys(CONVERTERS);

/** Converts a vendor's spec. The `ConfigError` that it throws points at lines of `text`. */
export async function convertSpec(dialect: string, text: string): Promise<Conversion> {
  const convert = await CONVERTERS[dialect]();
  const spec = parseLiteral(text);
  try {
    return convert(spec as object);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    throw new ConfigError(error.diagnostics.map((found) => ({ ...found, ...locate(spec, found.path) })));
  }
}

/**
 * Keeps the sources that a spec is for. `paths` are the arguments that found them: one file named outright is read
 * whatever it is called, since that is how a sample is tried.
 */
export function selectSources<Named extends { readonly name: string }>(
  sources: readonly Named[],
  filePattern: RegExp | undefined,
  warn: (message: string) => void,
  paths: readonly string[] = [],
): Named[] {
  const others = sources.filter(({ name }) => filePattern?.test(name) === false);
  if (others.length === 0) return [...sources];
  if (sources.length === 1 && paths.includes(sources[0].name)) {
    warn(`${sources[0].name} does not fit the spec's pattern for file names, but it is the only input, so it is read`);
    return [...sources];
  }
  const shown = others.slice(0, 3).map(({ name }) => name);
  const names = `${shown.join(", ")}${others.length > shown.length ? ", …" : ""}`;
  if (others.length === sources.length) {
    throw new EventmillError(
      "no_input",
      `no input (${names}) fits the spec's pattern for file names. ${NO_INPUT_ADVICE}`,
    );
  }
  warn(`left out ${others.length} of ${sources.length} files, whose names do not fit the spec's pattern: ${names}`);
  return sources.filter(({ name }) => filePattern?.test(name));
}
