import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { sizeText } from "../../src/lib/size-text.ts";
import type { InputFile } from "../protocol/files.ts";
import { openDropped, openInput, session } from "../state/session.ts";
import { Icon } from "../ui/icon.tsx";

/** The ways to get an input: a file of the user's, or a sample. */
export function InputChoice(): JSX.Element {
  const chooser = useRef<HTMLInputElement>(null);
  const { inputs = [], maxUploadBytes = 0 } = session.value ?? {};
  const choose = (): void => {
    const field = chooser.current as HTMLInputElement;
    if (field.files?.[0]) openDropped(field.files[0]);
    field.value = "";
  };
  return (
    <>
      <div class="drop-zone">
        <Icon name="upload" size={24} />
        <strong>Drop a file anywhere on this page</strong>
        <p class="soft">
          JSON, CSV, logs, Parquet, Avro or Excel, plain or compressed, of up to{" "}
          {sizeText(maxUploadBytes).replace(".0", "")}. It stays on this machine.
        </p>
        <button type="button" class="button" onClick={() => chooser.current?.click()}>
          Choose a file…
        </button>
        <input ref={chooser} type="file" hidden onChange={choose} />
      </div>
      <InputList title="Your files" inputs={inputs.filter(({ kind }) => kind !== "sample")} />
      <InputList title="Samples" inputs={inputs.filter(({ kind }) => kind === "sample")} />
    </>
  );
}

function InputList({ title, inputs }: { title: string; inputs: InputFile[] }): JSX.Element | null {
  if (inputs.length === 0) return null;
  return (
    <section class="input-list" aria-label={title}>
      <h3>{title}</h3>
      {inputs.map((file) => (
        <button key={file.id} type="button" onClick={() => openInput(file)}>
          <strong>{file.name}</strong>
          <span class="soft">{file.description ?? sizeText(file.bytes)}</span>
        </button>
      ))}
    </section>
  );
}
