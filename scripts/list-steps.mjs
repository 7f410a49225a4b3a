// Writes the two registries from the folder listings, so that adding a step is adding one file.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";

const DECLARATION = /^export const (\w+) =\s+(?:\w+Step|condition)\(/gm;
const DECLARER_CALL = /=\s+(?:\w+Step|condition)\s*[(<]\s*[{\w]/g;
const SHARED = "shared";

const problems = [];

/** The folder's files, and those of the folders within it, but for shared code and the registry itself. */
function filesIn(root, folder) {
  return readdirSync(posix.join(root, folder), { withFileTypes: true })
    .filter(({ name }) => name !== SHARED && name !== "index.generated.ts" && !name.startsWith("."))
    .flatMap((entry) => {
      const path = posix.join(folder, entry.name);
      return entry.isDirectory() ? filesIn(root, path) : path;
    })
    .filter((path) => /\.[cm]?[jt]s$/.test(path))
    .sort();
}

function declarationsIn(root, path) {
  const source = readFileSync(`${root}/${path}`, "utf8");
  const names = Array.from(source.matchAll(DECLARATION), ([, name]) => name);
  if (names.length === 0 || names.length < (source.match(DECLARER_CALL)?.length ?? 0)) {
    problems.push(
      `${root}/${path}: write each declaration as "export const name = eventStep({", or with the declarer of its ` +
        `kind, and with no type. Code that declares nothing belongs in ${root}/${SHARED}.`,
    );
  }
  return names.map((name) => ({ name, path }));
}

/** `first` are the folders to list before any others. */
function registryOf(root, listName, first = []) {
  const rank = (path) => (first.indexOf(path.split("/")[0]) + first.length + 1) % (first.length + 1);
  const files = filesIn(root, ".").sort((a, b) => rank(a) - rank(b));
  const declarations = files.flatMap((path) => declarationsIn(root, path));
  const imports = declarations.map(({ name, path }) => `import { ${name} } from "./${path}";\n`).join("");
  const names = declarations.map(({ name }) => `  ${name},\n`).join("");
  return `// Written by scripts/list-steps.mjs.\n${imports}\nexport const ${listName} = [\n${names}] as const;\n`;
}

const registries = {
  steps: registryOf("steps", "builtInSteps", ["extract", "load", "transform", "dump"]),
  conditions: registryOf("conditions", "builtInConditions"),
};
if (problems.length > 0) {
  console.error(problems.join("\n"));
  process.exit(1);
}
for (const [root, text] of Object.entries(registries)) writeFileSync(`${root}/index.generated.ts`, text);
