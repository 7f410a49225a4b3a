import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Rolldown } from "tsdown";

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

/** uap-core's own licence file is only a notice, and the licence that it names asks for a full copy. */
const USER_AGENT_RULES = [
  noticeOf("node_modules/uap-core"),
  "The build holds the rules of its regexes.yaml as JSON, less the fields that eventmill does not use.\n",
  readFileSync("scripts/bundle/Apache-2.0.txt", "utf8"),
].join("\n");

/** Ships the licence of each package whose code or data is in the bundle. */
export function bundledLicences(): Rolldown.Plugin {
  return {
    name: "bundled-licences",
    generateBundle(_, bundle) {
      const modules = Object.values(bundle).flatMap((file) => (file.type === "chunk" ? file.moduleIds : []));
      const source = [...noticesOf(modules), USER_AGENT_RULES].sort().join("\n\n");
      this.emitFile({ type: "asset", fileName: "THIRD-PARTY-LICENSES.txt", source });
    },
  };
}

/** The licence of each package that one of these files, given by its absolute path, belongs to. */
export function noticesOf(files: readonly string[]): string[] {
  return Array.from(new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? [])), noticeOf);
}

function noticeOf(folder: string): string {
  const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (!licence) throw new Error(`${name} is bundled, and has no licence file`);
  return `== ${name} ${version} ==\n\n${readFileSync(join(folder, licence), "utf8").trim()}\n`;
}
