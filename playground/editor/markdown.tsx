import type { ComponentChildren, JSX } from "preact";

const BLOCK = /^```.*\n[\s\S]*?\n```|(?:^\|.*\n?)+|(?:^- .*\n?(?:^ +\S.*\n?)*)+|^.+(?:\n(?![|]|- |```).+)*/gm;
const INLINE = /(`+)(.+?)\1(?!`)|\[((?:`[^`]*`|[^[\]`])+)\]\([^)\s]+\)/gs;

/** The Markdown that steps are documented in: paragraphs, lists, tables and code. */
export function Markdown({ text }: { text: string }): JSX.Element {
  return <>{text.match(BLOCK)?.map(block)}</>;
}

function block(text: string): JSX.Element {
  const lines = text.trim().split("\n");
  if (text.startsWith("```")) return <pre>{lines.slice(1, -1).join("\n")}</pre>;
  if (text.startsWith("|")) return table(lines);
  if (!text.startsWith("- ")) return <p>{inline(text)}</p>;
  const items = text.split(/^- /m).slice(1);
  return (
    <ul>
      {items.map((item) => (
        <li key={item}>{inline(item)}</li>
      ))}
    </ul>
  );
}

function table([head, , ...rows]: string[]): JSX.Element {
  const row = (line: string, Cell: "th" | "td") => {
    const cells = line.split(/(?<!\\)\|/).slice(1, -1);
    return (
      <tr>
        {cells.map((cell, index) => (
          <Cell key={index}>{inline(cell.trim().replaceAll("\\|", "|"))}</Cell>
        ))}
      </tr>
    );
  };
  return (
    <table>
      <thead>{row(head, "th")}</thead>
      <tbody>{rows.map((line) => row(line, "td"))}</tbody>
    </table>
  );
}

/** A link leads into the package's docs, which the page does not serve, so it is shown as its words and its page. */
function inline(text: string): ComponentChildren[] {
  const parts: ComponentChildren[] = [];
  let at = 0;
  for (const { 0: whole, 2: code, 3: words, index } of text.matchAll(INLINE)) {
    parts.push(text.slice(at, index));
    const page = /\]\(([\w-]+\.md)/.exec(whole)?.[1];
    parts.push(code ? <code>{code}</code> : [inline(words), page && <span class="soft"> (docs/{page})</span>]);
    at = index + whole.length;
  }
  return [...parts, text.slice(at)];
}
