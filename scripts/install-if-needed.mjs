// Lets the npm scripts work in a fresh clone: installs the locked packages unless they are there already.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const readJson = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined);
const { dependencies, optionalDependencies, devDependencies } = readJson("package.json");
const locked = readJson("package-lock.json")?.packages;

function isInstalled(name) {
  const version = readJson(`node_modules/${name}/package.json`)?.version;
  return version !== undefined && version === (locked?.[`node_modules/${name}`]?.version ?? version);
}

if (!Object.keys({ ...dependencies, ...optionalDependencies, ...devDependencies }).every(isInstalled)) {
  console.error("Installing packages…");
  // No package needs its install script, and our own would start this one again.
  const flags = "--no-save --ignore-scripts --include=dev --include=optional --global=false --dry-run=false";
  const { status } = spawnSync(`npm install ${flags} --loglevel=error`, { shell: true, stdio: ["ignore", 2, 2] });
  process.exitCode = status ?? 1;
}
