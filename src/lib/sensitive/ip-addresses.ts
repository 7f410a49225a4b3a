// Every repeat here has a small bound, so the work at each place in the text has one too.
import type { Found } from "./spans.ts";

const BYTE = "(?:25[0-5]|2[0-4]\\d|[01]?\\d?\\d)";
const DOTTED = `${BYTE}(?:\\.${BYTE}){3}`;
const GROUP = "[\\da-f]{1,4}";
/** A ninth group may be a port, or a word such as "add" before the address. */
const WHOLE = `(?:${GROUP}:){6}(?:${DOTTED}|${GROUP}(?::${GROUP}){1,2})`;
const SHORTENED = `(?:${GROUP}(?::${GROUP}){0,6})?::(?:(?:${GROUP}:){0,6}(?:${DOTTED}|${GROUP}))?`;
/** What a URL makes of a space, a comma or an equals sign. */
const ESCAPE = "%[\\da-f]{2}";

/** Not after the `v` of a version, nor within one of five parts or more. */
const IPV4 = new RegExp(`(?=\\d)(?:(?<!\\d|\\d\\.|\\bv)|(?<=${ESCAPE}))${DOTTED}(?!\\.?\\d)`, "gi");
const IPV6 = new RegExp(`(?<![\\da-z])(?:${WHOLE}|${SHORTENED})(?![\\da-z])`, "gi");
const THREE_DOTS = /\.\d{1,3}\.\d{1,3}\./;
const ENOUGH_COLONS = /::|:(?:[\da-f]{1,4}:){5}/i;
/** A long MAC address or a key's fingerprint; or a name in code, such as `Face::add`. */
const LOOKALIKE = /^(?:[\da-f]{2}(?::[\da-f]{2})+|\D+)$/i;

export function findIpAddresses(text: string, found: Found): void {
  if (THREE_DOTS.test(text)) {
    for (const { 0: address, index } of text.matchAll(IPV4)) found.add(index, index + address.length);
  }
  if (ENOUGH_COLONS.test(text)) {
    for (const { 0: address, index } of text.matchAll(IPV6))
      if (!LOOKALIKE.test(address)) found.add(index, index + address.length);
  }
}
