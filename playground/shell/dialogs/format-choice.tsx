import type { JSX } from "preact";
import type { OutputFormat } from "../../protocol/calls.ts";
import { outputFormat } from "../../state/view.ts";

const FORMATS: Record<OutputFormat, string> = { ndjson: "NDJSON", csv: "CSV", parquet: "Parquet" };

interface FormatChoiceProps {
  /** What it means to choose no format. */
  none: string;
}

export function FormatChoice({ none }: FormatChoiceProps): JSX.Element {
  const choose = ({ currentTarget }: Event): void => {
    outputFormat.value = ((currentTarget as HTMLSelectElement).value || undefined) as OutputFormat | undefined;
  };
  return (
    <label class="labelled">
      Output
      <select class="field" value={outputFormat.value ?? ""} onChange={choose}>
        <option value="">{none}</option>
        {Object.entries(FORMATS).map(([name, title]) => (
          <option key={name} value={name}>
            A file of {title}
          </option>
        ))}
      </select>
    </label>
  );
}
