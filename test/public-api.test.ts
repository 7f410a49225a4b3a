// What is recorded in fixtures/public-api must keep working in every later release.
// After an addition, record it with: npm test -- public-api --update
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { createProgram } from "../cli/program.ts";
import manifest from "../package.json" with { type: "json" };

const recorded = (name) => `fixtures/public-api/${name}.txt`;
const textOf = (lines) => `${lines.join("\n")}\n`;

function statementsOf(path) {
  return [...ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true).statements];
}

test("the exports", async () => {
  const lines = [];
  for (const [subpath, files] of Object.entries(manifest.exports)) {
    lines.push(`eventmill${subpath.slice(1)}`);
    if (!files.require) continue;
    const values = Object.keys(await import(resolve(files.default)));
    const declared = statementsOf(files.require.replace(/cjs$/, "d.cts"))
      .filter(ts.isExportDeclaration)
      .flatMap(({ exportClause }) => exportClause.elements.map(({ name }) => name.text));
    expect(declared).toEqual(expect.arrayContaining(values));
    lines.push(...declared.map((name) => (values.includes(name) ? `  ${name}` : `  type ${name}`)).sort());
  }
  await expect(textOf(lines)).toMatchFileSnapshot(recorded("exports"));
});

test("the declarations, with every step and its parameters", async () => {
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const nameOf = (node) => (node.name ?? node.declarationList.declarations[0].name).text;
  const declarations = readdirSync("dist")
    .filter((file) => file.endsWith(".d.cts"))
    .flatMap((file) => statementsOf(`dist/${file}`))
    .filter((node) => !ts.isImportDeclaration(node) && !ts.isExportDeclaration(node))
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b), "en"))
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()));
  await expect(textOf(declarations)).toMatchFileSnapshot(recorded("declarations"));
});

test("the commands and their flags", async () => {
  const traitsOf = ({ mandatory, argChoices, defaultValue, envVar }) =>
    [
      mandatory && "required",
      argChoices?.join("|"),
      defaultValue !== undefined && `default ${JSON.stringify(defaultValue)}`,
      envVar && `or $${envVar}`,
    ].filter(Boolean);
  const argumentText = (argument) => {
    const name = `${argument.name()}${argument.variadic ? "..." : ""}`;
    return argument.required ? `<${name}>` : `[${name}]`;
  };
  const linesOf = (command) => [
    [command.name(), ...command.aliases(), ...command.registeredArguments.map(argumentText)].join(" "),
    ...command.options.map((option) => `  ${[option.flags, ...traitsOf(option)].join("  ")}`).sort(),
    ...command.commands.flatMap(linesOf),
  ];
  await expect(textOf(linesOf(await createProgram()))).toMatchFileSnapshot(recorded("commands"));
});
