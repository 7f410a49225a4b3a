// Writes the two registries from the folder listings, so that adding a step is adding one file.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

function declarationsIn(root, folder) {
  return readdirSync(`${root}/${folder}`)
    .filter((file) => file.endsWith(".ts"))
    .sort()
    .flatMap((file) => {
      const found = /^export const (\w+) = (?:\w+Step|condition)\(/m.exec(
        readFileSync(`${root}/${folder}/${file}`, "utf8"),
      );
      return found ? [{ name: found[1], path: `./${folder}/${file}`.replace("././", "./") }] : [];
    });
}

function writeRegistry(root, folders, listName) {
  const declarations = folders.flatMap((folder) => declarationsIn(root, folder));
  const imports = declarations.map(({ name, path }) => `import { ${name} } from "${path}";\n`).join("");
  const names = declarations.map(({ name }) => `  ${name},\n`).join("");
  const banner = "// Written by scripts/list-steps.mjs.\n";
  writeFileSync(
    `${root}/index.generated.ts`,
    `${banner}${imports}\nexport const ${listName} = [\n${names}] as const;\n`,
  );
}

writeRegistry("steps", ["extract", "load", "transform", "dump"], "builtInSteps");
writeRegistry("conditions", ["."], "builtInConditions");
