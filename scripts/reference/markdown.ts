import { type Entry, type Param, referenceGroups } from "../../cli/reference/entries.ts";
import { describeParam, exampleLines, typeInWords } from "../../cli/reference/wording.ts";

const INTRODUCTION = `<!-- Written by \`npm run docs\` from the declarations in steps/ and conditions/. Edit those. -->

# Steps and conditions

A config is a list of steps, each \`["name"]\` or \`["name", {parameters}]\`. A condition has the same form.
[Writing a config](configs.md) gives the syntax. \`eventmill steps NAME\` prints an entry of this page. Every example
runs as a test; most leave out the token.

- Data passes through stages in order: bytes, lines, events, and lines again after \`json_dump\`.
- A **column** is a name or a [path](configs.md#paths). A name is a literal key, so \`"url.path"\` is one key, and
  \`["url", "path"]\` leads into an object. Writing to a column replaces it.
- Unless its entry says otherwise, a step leaves an event alone when the column that it reads is missing or null. A value
  of the wrong type is left unchanged, with a warning.
- Unless its entry says otherwise, a condition is false for a missing or null column.
- The **text** of a value is a string itself, a number as Python writes it (\`5\`, \`5.0\`, \`1e-07\`), \`True\` or \`False\`, or
  an array's or object's compact JSON with sorted keys.`;

export function stepsPage(): string {
  const groups = referenceGroups();
  const links = (entries: Entry[]) => entries.map(({ name }) => `[\`${name}\`](#${name})`).join(", ");
  const contents = table(
    ["Group", "Names"],
    groups.map(({ title, entries }) => [title, links(entries)]),
  );
  const sections = groups.flatMap(({ title, entries }) => [`## ${title}`, ...entries.flatMap(section)]);
  return `${[INTRODUCTION, contents, ...sections].join("\n\n")}\n`;
}

function section(entry: Entry): string[] {
  const examples = entry.examples.map((example) => exampleLines(entry, example).join("\n"));
  return [
    `### ${entry.name}`,
    entry.summary,
    ...(entry.details ? [entry.details] : []),
    ...(entry.params.length > 0 ? [table(["Parameter", "Type", "Meaning"], entry.params.map(paramRow))] : []),
    `\`\`\`text\n${examples.join("\n\n")}\n\`\`\``,
  ];
}

function paramRow(param: Param): string[] {
  return [`\`${param.name}\`${param.required ? " (required)" : ""}`, typeInWords(param.schema), describeParam(param)];
}

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]) =>
    `| ${cells.map((cell) => cell.replaceAll("|", "\\|").replaceAll("\n", " ")).join(" | ")} |`;
  return [line(headings), `|${"---|".repeat(headings.length)}`, ...rows.map(line)].join("\n");
}
