import { replaceEach, replaceText } from "../values/replace-each.ts";
import type { Finder } from "./spans.ts";

/**
 * Encoded once or twice: a space or dash that stands in card numbers, or else any ASCII character. `%2B` is a form's
 * space, once that form is itself a value in a URL.
 */
const ESCAPE = /%(?:25)?(?:2b|c2%(?:25)?a0|e2%(?:25)?80%(?:25)?(?:89|9[013]|af)|([0-7][\da-f]))/gi;

/** Searches the text as it is, and again as a URL or a form means it. */
export function alsoUrlEncoded(find: Finder): Finder {
  return (text, found) => {
    find(text, found);
    if (!text.includes("%") && !text.includes("+")) return;
    // For each escape: where it ends in the decoded text, and how much longer the text is up to there.
    const ends: number[] = [];
    const surpluses = [0];
    const decoded = replaceEach(replaceText(text, "+", " "), ESCAPE, (spelled, hex, at) => {
      const surplus = surpluses[ends.length];
      ends.push(at - surplus + 1);
      surpluses.push(surplus + spelled.length - 1);
      return hex === undefined ? " " : String.fromCharCode(Number.parseInt(hex, 16));
    });
    const inText = (place: number): number => {
      let [low, high] = [0, ends.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (ends[middle] <= place) low = middle + 1;
        else high = middle;
      }
      return place + surpluses[low];
    };
    find(decoded, { add: (start, end) => found.add(inText(start), inText(end)) });
  };
}
