import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { READERS } from "../support/needs.ts";

/** A reader's project: a temporary folder with a copy of `examples/`, and the built eventmill installed. */
export function newProject({ eventmill = ".", copiesExamples = true, atEnd = onTestFinished } = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "eventmill-docs-")));
  const folder = join(root, "project");
  const bin = join(folder, "node_modules/.bin");
  const groups = [];
  atEnd(() => {
    for (const group of groups) endGroup(group);
    fs.rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  });

  // The packages that the examples import are found one folder up.
  fs.symlinkSync(resolve("node_modules"), join(root, "node_modules"));
  fs.mkdirSync(bin, { recursive: true });
  fs.symlinkSync(resolve(eventmill), join(folder, "node_modules/eventmill"));
  fs.symlinkSync(resolve(eventmill, "dist/cli.js"), join(bin, "eventmill"));
  if (copiesExamples) fs.cpSync("examples", join(folder, "examples"), { recursive: true });
  fs.writeFileSync(join(folder, "package.json"), '{ "type": "module" }\n');

  const outer = Object.entries(process.env).filter(([name]) => !/^(?:VITEST|npm_|NODE_ENV$|FORCE_COLOR$)/.test(name));
  const PATH = [bin, dirname(process.execPath), join(root, "node_modules/.bin"), process.env.PATH, READERS].join(
    delimiter,
  );
  const env = { ...Object.fromEntries(outer), PATH, AWS_EC2_METADATA_DISABLED: "true" };

  function write(name, content) {
    const path = join(folder, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, content);
    return path;
  }

  /** Output goes to files, since a process left in the background would hold a pipe open. */
  async function run(command, ...args) {
    const logs = ["out", "err"].map((name) => join(root, `${groups.length}.${name}`));
    const handles = logs.map((log) => fs.openSync(log, "a"));
    const child = spawn(command, args, { cwd: folder, env, detached: true, stdio: ["ignore", ...handles] });
    groups.push(child.pid);
    for (const handle of handles) fs.closeSync(handle);
    const [status, signal] = await once(child, "exit");
    const [stdout, stderr] = logs.map((log) => fs.readFileSync(log, "utf8"));
    return { status: status ?? signal, stdout, stderr };
  }

  return { folder, write, run };
}

function endGroup(leader) {
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // Nothing of it is left.
  }
}
