import type { JSX } from "preact";
import type { StepDoc } from "../protocol/files.ts";

export function StepDocView({ doc }: { doc: StepDoc }): JSX.Element {
  return (
    <article class="step-doc">
      <h3>{doc.name}</h3>
      <p>{doc.summary}</p>
    </article>
  );
}
