// The hand-written types that the generated config-types.ts builds on.

/** A name with its parameters, which may be left out when none is required. */
export type Call<Params, Name extends keyof Params = keyof Params> = Name extends unknown
  ? Record<string, never> extends Params[Name]
    ? readonly [name: Name, params?: Params[Name]]
    : readonly [name: Name, params: Params[Name]]
  : never;

/** The name of one of your own steps or conditions, with any parameters. */
export type OwnCall<Name extends string> = [Name] extends [never] ? never : readonly [name: Name, params?: object];

/** A list that is not a literal, such as one loaded from a file: the compiler does not know its first item. */
export type LoadedList = readonly unknown[] & { readonly 0?: never };
