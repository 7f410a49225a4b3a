/** A step of a converted config: its name, and its parameters if it has any. */
export type ConvertedStep = [name: string] | [name: string, params: Record<string, unknown>];

/** A vendor's spec, converted to an eventmill config. */
export interface Conversion {
  /** An ordinary config. */
  config: ConvertedStep[];
  /** Each part of the spec that has no effect here, or that the vendor may treat differently. */
  warnings: string[];
  /** The names of the files that the spec is for, when it says. */
  filePattern?: RegExp;
  /** The data that the spec itself holds, when it holds any. Run the config on it. */
  input?: string;
}
