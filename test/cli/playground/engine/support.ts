import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

/** A folder for one file of tests, and a function that writes an input into it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "eventmill-engine-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let count = 0;
  const inputOf = (content, name = "events") => {
    const path = join(folder, `${count++}-${name}`);
    writeFileSync(path, content);
    return { path, name };
  };
  return { folder, inputOf };
}

export const jsonLines = (count, make) =>
  Array.from({ length: count }, (_, index) => `${JSON.stringify(make(index))}\n`).join("");
