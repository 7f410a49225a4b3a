// The search starts from each @ and looks both ways. One pattern for a whole address would take quadratic time.
import type { Found } from "./spans.ts";

/** In a URL the sign is `%40`, or `%2540` if that was encoded again. */
const AT_SIGN = /@|%(?:25)?40/g;
// Some encoders escape a domain's dots, hyphens and underscores as well.
const DOT = String.raw`(?:\.|%(?:25)?2[Ee])`;
const HYPHEN = "(?:-|%(?:25)?2[Dd])";
const LABEL = String.raw`(?:[\p{L}\p{M}\p{N}_]|${HYPHEN}|%(?:25)?5[Ff]){1,63}`;
const TOP_LABEL = String.raw`(?:xn${HYPHEN}{2}(?:[a-z\d]|${HYPHEN}){1,59}|[\p{L}\p{M}]{2,63})`;
const DOMAIN = new RegExp(`(?:${LABEL}${DOT}){1,16}${TOP_LABEL}`, "uy");
/** Other signs are allowed too, but are far more often what comes before an address: `?to=`, `users/`. */
const NAME_BEFORE = /(?<=([\p{L}\p{M}\p{N}_%+-][\p{L}\p{M}\p{N}_%+'’.-]{0,255}|"[^"]{1,64}"))/uy;
/** As in `logo@2x.png`. */
const IMAGE_SCALE = new RegExp(String.raw`^\dx${DOT}(?:png|jpe?g|gif|webp|avif|svg)$`);

export function findEmails(text: string, found: Found): void {
  let earliest = 0;
  AT_SIGN.lastIndex = 0;
  for (let sign = AT_SIGN.exec(text); sign; sign = AT_SIGN.exec(text)) {
    DOMAIN.lastIndex = AT_SIGN.lastIndex;
    const domain = DOMAIN.exec(text)?.[0];
    if (domain === undefined || IMAGE_SCALE.test(domain)) continue;
    NAME_BEFORE.lastIndex = sign.index - earliest;
    const name = NAME_BEFORE.exec(text.slice(earliest, sign.index))?.[1];
    if (name !== undefined) found.add(sign.index - name.length, DOMAIN.lastIndex);
    earliest = AT_SIGN.lastIndex;
  }
}
