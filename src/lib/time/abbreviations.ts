import { readWholeOffset } from "./offsets.ts";

/**
 * Each place's abbreviations, with their offsets: all that the IANA database (2025b) has for any zone since the year
 * 2000, and some that other software writes. One with several offsets must never be read without a choice among them.
 */
export const PLACES: readonly ReadonlyMap<string, string>[] =
  `CET+0100 CEST+0200, MEZ+0100 MESZ+0200, MET+0100 MEST+0200, EET+0200 EEST+0300, WET+0000 WEST+0100, BST+0100,
  MSK+0300 MSD+0400, MSK+0400, EST-0500 EDT-0400, CST-0600 CDT-0500, CST+0800, CST-0500 CDT-0400, MST-0700 MDT-0600,
  PST-0800 PDT-0700, PST+0800, AKST-0900 AKDT-0800, HST-1000 HDT-0900, SST-1100, SST+0800, AST-0400 ADT-0300, AST+0300,
  NST-0330 NDT-0230, BRT-0300, IST+0530, IST+0100, IST+0200 IDT+0300, PKT+0500 PKST+0600, GST+0400, GST+1000, ChST+1000,
  JST+0900, KST+0900, KST+0830, HKT+0800, SGT+0800, WIB+0700, WITA+0800, WIT+0900, AEST+1000 AEDT+1100,
  ACST+0930 ACDT+1030, AWST+0800 AWDT+0900, NZST+1200 NZDT+1300, SAST+0200, WAT+0100, CAT+0200, EAT+0300`
    .split(/,\s+/)
    .map((place) => new Map(place.split(" ").map((zone) => [zone.slice(0, -5), zone.slice(-5)])));

const OFFSETS = new Map([
  ["UTC", [0]],
  ["GMT", [0]],
]);
for (const [name, offset] of PLACES.flatMap((place) => [...place]))
  OFFSETS.set(name, [...(OFFSETS.get(name) ?? []), readWholeOffset(offset) as number]);

/** What `CEST`, `CST` or `+03` may stand for, in seconds east of UTC. */
export function offsetsNamed(abbreviation: string): readonly number[] {
  const offset = readWholeOffset(abbreviation);
  return offset === undefined ? (OFFSETS.get(abbreviation) ?? []) : [offset];
}
