import type { JSX } from "preact";
import type { ParamDoc, StepDoc } from "../protocol/files.ts";
import { Markdown } from "./markdown.tsx";

/** A step's or condition's entry in the reference. */
export function StepDocView({ doc }: { doc: StepDoc }): JSX.Element {
  const [example] = doc.examples;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and must do so by keyboard too
    <article key={doc.name} class="step-doc" aria-label={`Docs of ${doc.name}`} tabIndex={0}>
      <StepSummary doc={doc} />
      {doc.params.length > 0 && <h4>Parameters</h4>}
      {doc.params.map((param) => (
        <ParamSummary key={param.name} param={param} />
      ))}
      {example && (
        <>
          <h4>Example</h4>
          <pre>{example.step}</pre>
          <dl>
            <Labelled label="With" text={example.options} />
            <Labelled label="In" text={example.input} />
            <Labelled label={doc.isCondition ? "Holds" : "Out"} text={example.output} />
          </dl>
        </>
      )}
      {doc.details && (
        <>
          <h4>Details</h4>
          <Markdown text={doc.details} />
        </>
      )}
    </article>
  );
}

export function StepSummary({ doc }: { doc: StepDoc }): JSX.Element {
  return (
    <>
      <header>
        <h3>{doc.name}</h3>
        <span class="soft">{doc.group}</span>
      </header>
      <Markdown text={doc.summary} />
    </>
  );
}

export function ParamSummary({ param }: { param: ParamDoc }): JSX.Element {
  return (
    <div class="step-doc-param">
      <header>
        <b>{param.name}</b>
        <span class="soft">
          {param.type}
          {param.isRequired && ", required"}
        </span>
      </header>
      <Markdown text={param.description} />
    </div>
  );
}

function Labelled({ label, text }: { label: string; text: string | undefined }): JSX.Element | null {
  if (text === undefined) return null;
  return (
    <>
      <dt>{label}</dt>
      <dd>
        <pre>{text}</pre>
      </dd>
    </>
  );
}
