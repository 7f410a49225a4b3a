import { resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import manifest from "../package.json" with { type: "json" };

const ENTRIES = Object.entries(manifest.exports)
  .filter(([, files]) => files.require)
  .map(([subpath, files]) => [`eventmill${subpath.slice(1)}`, resolve(files.default.replace(/js$/, "d.ts"))]);

const program = ts.createProgram(
  ENTRIES.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: [] },
);
const checker = program.getTypeChecker();

const isOurs = (node) => resolve(node.getSourceFile().fileName, "..") === resolve("dist");
const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isPrivate = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;

/** Each export, each of our types that it refers to, and their members, with the text that an editor shows for it. */
function docsOf(file) {
  const docs = new Map();
  const seen = new Set();
  const note = (name, symbol) => docs.set(name, ts.displayPartsToString(symbol.getDocumentationComment(checker)));

  const visitSymbol = (symbol) => {
    const declarations = symbol.declarations?.filter(isOurs) ?? [];
    if (seen.has(symbol) || declarations.length === 0 || symbol.flags & ts.SymbolFlags.TypeParameter) return;
    seen.add(symbol);
    note(symbol.name, symbol);
    for (const declaration of declarations) visitNode(declaration, symbol.name);
  };

  const visitNode = (node, owner) => {
    // The members of an inline object, as in `{ from: string; to: string }`, are covered by the comment above it.
    const members = ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node) ? node.members : [];
    for (const member of members.filter((member) => member.name && !isPrivate(member))) {
      note(`${owner}.${member.name.getText()}`, checker.getSymbolAtLocation(member.name));
    }
    const reference = ts.isExpressionWithTypeArguments(node) ? node.expression : node.typeName;
    const referred = reference && checker.getSymbolAtLocation(reference);
    if (referred) visitSymbol(original(referred));
    ts.forEachChild(node, (child) => void visitNode(child, owner));
  };

  const entry = checker.getSymbolAtLocation(program.getSourceFile(file));
  for (const symbol of checker.getExportsOfModule(entry)) visitSymbol(original(symbol));
  return docs;
}

test.each(ENTRIES)("everything in %s has a doc comment", (_, file) => {
  const docs = docsOf(file);
  expect(docs.size).toBeGreaterThan(0);
  expect([...docs.keys()].filter((name) => docs.get(name) === "")).toEqual([]);
});

test("an editor shows what each parameter of a step or condition is for", () => {
  const parameters = program
    .getSourceFiles()
    .filter(isOurs)
    .flatMap(({ statements }) => statements.filter(({ name }) => /^(?:Step|Condition)Params$/.test(name?.text)))
    .flatMap(({ members }) => members.flatMap(({ type }) => type.members ?? []));
  const isBare = ({ name }) => checker.getSymbolAtLocation(name).getDocumentationComment(checker).length === 0;
  expect(parameters.length).toBeGreaterThan(200);
  expect(parameters.filter(isBare).map(({ name, parent }) => `${parent.parent.name.text}.${name.text}`)).toEqual([]);
});
