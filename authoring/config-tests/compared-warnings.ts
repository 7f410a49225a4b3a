// A stored case must keep passing when a later version learns to warn of something new.
import type { CompileOptions } from "../../api/compile-config.ts";
import type { Warning } from "../../src/lib/errors.ts";
import { isObject } from "../../src/lib/values/value.ts";
import type { Case } from "./case-file.ts";

/**
 * The codes that every case file knows: where it lists none of them, it expects none. Never add to this list.
 * Take a code out if it comes to be given for more inputs than before, as `no_line_ends` did.
 */
const ALWAYS_COMPARED = new Set(
  `all_rows_skipped ambiguous_key bad_cast bad_dimension bad_file_name bad_url bom_mismatch dedupe_forgets empty_key
  empty_source extra_fields fraction_dropped header_case header_looks_like_record header_looks_like_title
  incomplete_event invalid_json item_skipped missing_name name_collision no_match no_time_format non_finite_number
  not_a_number not_finite nothing_unpacked overflow path_as_content repeated_header shared_token short_row
  title_rows_skipped trailing_bytes unmapped_column values_skipped wrong_type zero_divisor`.split(/\s+/),
);

/** A case of a few events lacks most of the columns that a real config reads. */
const NEVER_COMPARED = new Set(["missing_column", "near_miss"]);

/** The test of whether a warning counts for this case. */
export function comparedWarnings(
  { output, warnings = [] }: Case,
  { steps = [], conditions = [] }: CompileOptions,
): (warning: Warning) => boolean {
  const listed = new Set(warnings.filter(isObject).map(({ code }) => code));
  const usersOwn = new Set([...steps, ...conditions].map(({ name }) => name));
  const isUnrecorded = output === undefined;
  return ({ code, step }) =>
    !NEVER_COMPARED.has(code) && (isUnrecorded || ALWAYS_COMPARED.has(code) || listed.has(code) || usersOwn.has(step));
}
