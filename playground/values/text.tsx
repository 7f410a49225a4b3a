import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { grouped } from "../../src/lib/count-text.ts";
import { cutText } from "./json.ts";
import { visiblePieces } from "./visible.ts";

const FIRST_LENGTH = 10_000;
/** A browser takes seconds to wrap megabytes. */
const MOST_LENGTH = 160_000;

/** Text on one line, with its invisible characters marked. */
export function Visible({ text }: { text: string }): JSX.Element {
  return <>{marked(text, false)}</>;
}

function marked(text: string, keepsLines: boolean): (JSX.Element | string)[] {
  return visiblePieces(text).map((piece, at) => {
    if (at % 2 === 0) return piece;
    return <span class="escape">{keepsLines ? piece.replaceAll("\\n", "\\n\n") : piece}</span>;
  });
}

/** Text of any length, wrapped. */
export function TextBlock({ text }: { text: string }): JSX.Element {
  const [length, setLength] = useState(FIRST_LENGTH);
  return (
    <div class="text-block">
      <pre>{marked(cutText(text, length), true)}</pre>
      {text.length > length && (
        <p class="soft">
          Only the first {grouped(length)} characters are shown.{" "}
          {length < MOST_LENGTH && (
            <button type="button" class="link" onClick={() => setLength(length * 4)}>
              Show more
            </button>
          )}
        </p>
      )}
    </div>
  );
}
