import type { Limits } from "../limits.ts";
import { MOST_NAMES, mostNames, tooManyMessage } from "./weight.ts";

/** Call it while making names whose number the data decides. Past the bound it throws, which rejects the record. */
export function checkNameCount(count: number, limits: Readonly<Limits>): void {
  if (count <= MOST_NAMES || count <= mostNames(limits)) return;
  throw Object.assign(new Error(tooManyMessage("the text has", mostNames(limits))), { code: "record_too_large" });
}
