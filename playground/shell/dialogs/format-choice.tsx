import type { JSX } from "preact";
import type { OutputFormat } from "../../protocol/calls.ts";

const FORMATS: Record<OutputFormat, string> = { ndjson: "NDJSON", csv: "CSV", parquet: "Parquet" };

interface FormatChoiceProps {
  /** What it means to choose no format. */
  none: string;
  format: OutputFormat | undefined;
  onChoose(format: OutputFormat | undefined): void;
}

export function FormatChoice({ none, format, onChoose }: FormatChoiceProps): JSX.Element {
  const choose = ({ currentTarget }: Event): void =>
    onChoose(((currentTarget as HTMLSelectElement).value || undefined) as OutputFormat | undefined);
  return (
    <label class="labelled">
      Output
      <select class="field" value={format ?? ""} onChange={choose}>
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
