// Embeds uap-core's rules as JSON, so that users install neither that package nor its dependencies, and parse no YAML.
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const PACKAGE = "node_modules/uap-core";
const OUTPUT = "src/lib/user-agent/uap-core.generated.ts";
const UNUSED = /^(?:brand|model|os_v\d)_replacement$/;

const { version } = JSON.parse(readFileSync(`${PACKAGE}/package.json`, "utf8"));
const header = `// Written by scripts/embed-user-agent-rules.mjs from uap-core ${version}.\n`;
const isCurrent =
  existsSync(OUTPUT) &&
  statSync(OUTPUT).mtimeMs > statSync(fileURLToPath(import.meta.url)).mtimeMs &&
  readFileSync(OUTPUT, "utf8").startsWith(header);

if (!isCurrent) {
  const { parse } = await import("yaml");
  const rules = parse(readFileSync(`${PACKAGE}/regexes.yaml`, "utf8"), { schema: "failsafe" });
  const json = JSON.stringify(rules, (key, value) => (UNUSED.test(key) ? undefined : value));
  writeFileSync(OUTPUT, `${header}export const RULES_JSON: string = ${JSON.stringify(json)};\n`);
}
