import { replaceEach, replaceText } from "../values/replace-each.ts";
import type { Finder } from "./spans.ts";

/** An ASCII character, encoded once or twice; or one of the other spaces and dashes that stand in card numbers. */
const ESCAPE = /%(?:25)?([0-7][\da-f])|%c2%a0|%e2%80%(?:89|9[013]|af)/gi;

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
