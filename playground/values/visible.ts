// Characters that draw nothing, or that reorder those around them, are shown as escapes.

/** The joiner inside an emoji is left alone. */
const INVISIBLE = /((?:(?!\u200d\p{Extended_Pictographic})[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\u00a0])+)/u;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function escapeOf(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  return SHORT_ESCAPES[character] ?? (hex.length > 4 ? `\\u{${hex}}` : `\\u${hex.padStart(4, "0")}`);
}

/** Ordinary text at the even places, and escapes at the odd ones. */
export function visiblePieces(text: string): string[] {
  return text.split(INVISIBLE).map((piece, at) => (at % 2 === 0 ? piece : Array.from(piece, escapeOf).join("")));
}

/** For a label or a tooltip, where the escapes cannot be marked. */
export const visibleText = (text: string): string => visiblePieces(text).join("");

const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;

/** About how many monospaced characters wide the text is. */
export const lengthShown = (text: string): number => visibleText(text).length + (text.match(WIDE)?.length ?? 0);
