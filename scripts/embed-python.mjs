// Embeds the Python child's sources as strings, so that they travel with any bundle of the library.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

const folder = "src/snippets/python/child";
const files = readdirSync(folder).filter((file) => /\.(py|cjs)$/.test(file));
const sources = Object.fromEntries(files.sort().map((file) => [file, readFileSync(`${folder}/${file}`, "utf8")]));
writeFileSync(
  "src/snippets/python/sources.generated.ts",
  `// Written by scripts/embed-python.mjs.\nexport const SOURCES = ${JSON.stringify(sources, null, 2)};\n`,
);
