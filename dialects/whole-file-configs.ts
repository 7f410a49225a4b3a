/** The steps with which the first release stored no settle time. Its workers rely on that: never change this. */
const WHOLE_FILE_STEPS = ["gunzip", "bunzip2", "decompress", "unpack_json_array", "parquet_load"];

/** Whether the first release read this config's files whole, where it would cut others at a line end. */
export function wasReadWhole(steps: readonly unknown[]): boolean {
  return steps.some((step) => WHOLE_FILE_STEPS.includes(Array.isArray(step) ? step[0] : step));
}
