import type { JSX } from "preact";
import type { Problem } from "../../protocol/results.ts";
import { editor } from "../../state/config.ts";
import { Icon } from "../../ui/icon.tsx";

export function ProblemList({ text, problems }: { text: string; problems: Problem[] }): JSX.Element | null {
  if (problems.length === 0) return null;
  return (
    <ul class="problems" aria-label="Problems">
      {problems.map(({ severity, message, span }) => (
        <li key={`${span?.start} ${message}`} class={severity}>
          <button type="button" onClick={() => span && editor.current?.reveal(span)}>
            <Icon name="warning" />
            <span>
              <strong>
                {severity === "error" ? "Error" : "Warning"}
                {span && ` on line ${text.slice(0, span.start).split("\n").length}`}:
              </strong>{" "}
              {message}
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}
