import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { Icon } from "../../ui/icon.tsx";

/** Code with a button that copies it. */
export function CodeBlock({ title, code }: { title: string; code: string }): JSX.Element {
  const [copied, setCopied] = useState<string | undefined>(undefined);
  const block = useRef<HTMLPreElement>(null);
  const copy = (): void => {
    navigator.clipboard.writeText(code).then(
      () => setCopied(code),
      // Where the browser refuses, the user can still copy a selection.
      () => getSelection()?.selectAllChildren(block.current as Node),
    );
  };
  return (
    <section class="copyable" aria-label={title}>
      <h3>{title}</h3>
      <button type="button" class="button" aria-live="polite" onClick={copy}>
        <Icon name={copied === code ? "check" : "copy"} /> {copied === code ? "Copied" : "Copy"}
      </button>
      <pre ref={block} class="code-block">
        {code}
      </pre>
    </section>
  );
}
