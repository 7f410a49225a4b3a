import { readFileSync } from "node:fs";

/** The values in a fixture, one to a line. */
export function readJsonLines(path, base) {
  const lines = readFileSync(new URL(path, base), "utf8").trimEnd().split("\n");
  return lines.map((line) => JSON.parse(line));
}
