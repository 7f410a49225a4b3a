// Writes the lists of built-in steps and conditions from the folder listings, so that adding a step is adding one file.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";

const DECLARATION = /^export const (\w+) =\s+(?:\w+Step|condition)\(/gm;
const DECLARER_CALL = /=\s+(?:\w+Step|condition)\s*[(<]\s*[{\w]/g;
const SHARED = "shared";
const LISTS = "api/built-in.generated.ts";
const FIRST_FOLDERS = ["steps/extract", "steps/load", "steps/transform", "steps/dump"];

const problems = [];

/** The folder's files, and those of the folders within it, but for shared code. */
function filesIn(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== SHARED && !name.startsWith("."))
    .flatMap((entry) => {
      const path = posix.join(folder, entry.name);
      return entry.isDirectory() ? filesIn(path) : path;
    })
    .filter((path) => /\.[cm]?[jt]s$/.test(path) && !path.endsWith(".generated.ts"))
    .sort();
}

function declarationsIn(path, root) {
  const source = readFileSync(path, "utf8");
  const names = Array.from(source.matchAll(DECLARATION), ([, name]) => name);
  if (names.length === 0 || names.length < (source.match(DECLARER_CALL)?.length ?? 0)) {
    problems.push(
      `${path}: write each declaration as "export const name = eventStep({", or with the declarer of its ` +
        `kind, and with no type. Code that declares nothing belongs in ${root}/${SHARED}.`,
    );
  }
  return names.map((name) => ({ name, path }));
}

/** The declarations in the top folder of this name, and then in each vendor's. */
function listOf(folder, listName) {
  const vendors = readdirSync("dialects").sort();
  const roots = [folder, ...vendors.map((vendor) => `dialects/${vendor}/${folder}`).filter(existsSync)];
  const rank = ({ path }) => [...FIRST_FOLDERS, ""].findIndex((first) => path.startsWith(first));
  const declarations = roots
    .flatMap((root) => filesIn(root).flatMap((path) => declarationsIn(path, root)))
    .sort((a, b) => rank(a) - rank(b));
  const imports = declarations.map(({ name, path }) => `import { ${name} } from "../${path}";\n`).join("");
  const names = declarations.map(({ name }) => `  ${name},\n`).join("");
  return `${imports}\nexport const ${listName} = [\n${names}] as const;\n`;
}

const lists = [listOf("steps", "builtInSteps"), listOf("conditions", "builtInConditions")];
if (problems.length > 0) {
  console.error(problems.join("\n"));
  process.exit(1);
}
writeFileSync(LISTS, `// Written by scripts/list-steps.mjs.\n${lists.join("\n")}`);
