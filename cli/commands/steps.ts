import { Command } from "commander";
import { didYouMean } from "../../src/lib/suggest.ts";
import { UsageError } from "../exit.ts";
import { type Entry, referenceEntries, referenceGroups } from "../reference/entries.ts";
import { describeParam, exampleLines, typeInWords } from "../reference/wording.ts";
import { print } from "../terminal.ts";

export function command(): Command {
  return new Command("steps")
    .summary("list the steps and conditions, or explain one")
    .description("List the steps and conditions, or explain one.")
    .argument("[name]", "a step or condition")
    .action((name: string | undefined) => {
      const width = Math.max(60, Math.min(process.stdout.columns || 120, 120));
      print((name === undefined ? listing(width) : page(findEntry(name), width)).join("\n\n"));
    });
}

function findEntry(name: string): Entry {
  const entries = referenceEntries();
  const found = entries.find((entry) => entry.name === name);
  if (found) return found;
  const names = entries.map((entry) => entry.name);
  const related = names.filter((other) => other.includes(name.toLowerCase()));
  const advice = didYouMean(name, names) || (related.length > 0 ? ` Try ${related.join(", ")}.` : "");
  throw new UsageError(`no step or condition is called "${name}".${advice || " List them with: eventmill steps"}`);
}

function listing(width: number): string[] {
  const groups = referenceGroups();
  const indent = 4 + Math.max(...groups.flatMap(({ entries }) => entries.map(({ name }) => name.length)));
  const row = ({ name, summary }: Entry) => `  ${name}`.padEnd(indent) + wrap(summary, indent, width).trimStart();
  return [
    ...groups.map(({ title, entries }) => [`${title}:`, ...entries.map(row)].join("\n")),
    "For parameters and examples: eventmill steps NAME",
  ];
}

function page(entry: Entry, width: number): string[] {
  const params = entry.params.map((param) => {
    const heading = `  ${param.name} (${typeInWords(param.schema)}${param.required ? ", required" : ""})`;
    return `${heading}\n${wrap(describeParam(param), 6, width)}`;
  });
  // Tables, lists and code keep their lines.
  const paragraphs = entry.details
    ?.split("\n\n")
    .map((text) => (/^(?:[|-]|```)/m.test(text) ? text : wrap(text, 0, width)));
  return [
    wrap(`${entry.name}: ${entry.summary}`, 0, width),
    ...(paragraphs ?? []),
    params.length > 0 ? ["Parameters:", ...params].join("\n") : "It has no parameters.",
    ...entry.examples.map((example) => ["Example:", ...exampleLines(entry, example)].join("\n  ")),
  ];
}

function wrap(text: string, indent: number, width: number): string {
  const lines =
    text.replace(/\s*\n\s*/g, " ").match(new RegExp(`\\S.{0,${width - indent - 1}}(?= |$)|\\S+`, "g")) ?? [];
  return lines.map((line) => " ".repeat(indent) + line).join("\n");
}
