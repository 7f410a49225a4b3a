// Runs a release's documented programs. fixtures/release-programs/generate.mjs records their results with that release,
// and programs.test.ts gets them again with today's build.
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { newProject } from "../docs/project.ts";

const TSC =
  "--noEmit --strict --noImplicitAny false --skipLibCheck --module nodenext --target es2023 --types node --checkJs";

/** JSON, with tags for the values that it lacks. */
export const serialize = (value) =>
  JSON.stringify(
    value,
    function (key, plain) {
      if (this[key] instanceof Date) return { $date: plain };
      if (typeof plain === "bigint") return { $bigint: `${plain}` };
      return plain?.type === "Buffer" ? { $base64: this[key].toString("base64") } : plain;
    },
    1,
  );

export const deserialize = (text) =>
  JSON.parse(text, (_, value) => {
    if (value?.$date) return new Date(value.$date);
    if (value?.$bigint) return BigInt(value.$bigint);
    return value?.$base64 === undefined ? value : Buffer.from(value.$base64, "base64");
  });

export function projectWith(files, options = {}) {
  const project = newProject({ ...options, copiesExamples: false });
  for (const [path, content] of Object.entries(files)) project.write(path, content);
  return project;
}

/** Gives each block's exit status and output, and then the text of each file that the page's programs wrote. */
export async function runPage(blocks, examples, options = {}) {
  const project = projectWith(examples, options);
  const given = new Set(["package.json", ...Object.keys(examples)]);
  const results = {};
  for (const [at, { place, language, file, code }] of blocks.entries()) {
    const path = file ?? `.block-${at}.js`;
    given.add(path);
    if (file || language === "js") project.write(path, code);
    if (file) continue;
    const { status, stdout } = await (language === "js"
      ? project.run(process.execPath, path)
      : project.run("bash", "-e", "-o", "pipefail", "-c", code));
    results[place] = `exit ${status}\n${stdout}`;
  }
  for (const path of filesIn(project.folder)) {
    const name = relative(project.folder, path);
    // A bundle holds the library itself.
    if (!given.has(name) && !/\.mdb(-lock)?$|^bundle\./.test(name)) results[name] = readFileSync(path, "utf8");
  }
  return results;
}

function filesIn(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => name !== "node_modules")
    .flatMap((entry) => (entry.isDirectory() ? filesIn(join(folder, entry.name)) : [join(folder, entry.name)]));
}

/** The lines that a run gives, with their tokens. */
export async function runExample({ runPipeline }, { config, input, options }) {
  const lines = [];
  for await (const line of runPipeline(config, input, { onWarning() {}, ...options }).lines()) lines.push(line);
  return lines;
}

/** The compiler's errors in the files that are named, a line for each. JavaScript is checked too. */
export async function typeErrors(project, paths) {
  const { stdout, stderr } = await project.run("tsc", ...TSC.split(" "), ...paths);
  return `${stdout}${stderr}`.split("\n").filter((line) => /^\S/.test(line));
}

/** A record of the public API as a flat list: each indented line gets the line that it is under. */
export function namesIn(record) {
  let heading = "";
  return record
    .trimEnd()
    .split("\n")
    .map((line) => {
      if (line.startsWith(" ")) return `${heading}: ${line.trim()}`;
      [heading] = line.split(" ");
      return line;
    });
}
