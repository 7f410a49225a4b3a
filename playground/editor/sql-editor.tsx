import type { JSX } from "preact";
import type { Problem } from "../protocol/results.ts";
import type { ColumnPath } from "../protocol/summary.ts";

interface Props {
  text: string;
  problems: Problem[];
  problemsOf: string;
  columns: ColumnPath[];
  onChange(text: string): void;
  onRun(): void;
}

export function SqlEditor({ text, onChange, onRun }: Props): JSX.Element {
  return (
    <textarea
      class="editor sql-editor"
      aria-label="SQL query"
      value={text}
      onInput={(event) => onChange(event.currentTarget.value)}
      onKeyDown={(event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && onRun()}
    />
  );
}
