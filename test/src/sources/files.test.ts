import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { files } from "../../../src/sources/files.ts";
import { LOCAL_PATH } from "../../../src/sources/source.ts";

const home = process.cwd();
const folder = mkdtempSync(join(tmpdir(), "files-"));

beforeAll(() => {
  process.chdir(folder);
  for (const path of ["d/a.json", "d/B.json", "d/é.csv", "d/.hidden", "d/sub/c.json", "d/.git/x.json", "r[1].csv"]) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, path);
  }
  symlinkSync("..", "d/sub/loop");
  symlinkSync("d/a.json", "link.json");
  mkdirSync("empty");
});

afterAll(() => {
  process.chdir(home);
  rmSync(folder, { recursive: true });
});

test.each([
  ["d", ["d/B.json", "d/a.json", "d/sub/c.json", "d/é.csv"]],
  ["./d/*.json", ["./d/B.json", "./d/a.json"]],
  ["d/**/*.json", ["d/B.json", "d/a.json", "d/sub/c.json"]],
  ["*/?.{csv,txt}", ["d/é.csv"]],
  ["d/[!a-c].json", ["d/B.json"]],
  ["d/.h*", ["d/.hidden"]],
  ["r[1].csv", ["r[1].csv"]],
  [`${folder}/d/a.*`, [`${folder}/d/a.json`]],
  ["empty/", []],
  [
    ["d/é.csv", "link.json", "d/*.json", "./d/é.csv"],
    ["d/é.csv", "link.json", "d/B.json"],
  ],
])("%j", (patterns, names) => {
  expect(files(patterns).map((source) => source.name)).toEqual(names);
});

test.each(["missing.json", "d/*.xml", "d/a.json/x", "nowhere/**/*", ""])("%j is not found", (pattern) => {
  expect(() => files(pattern)).toThrow(expect.objectContaining({ code: "source_not_found", source: pattern }));
});

test("a source has a size, a version that follows its content, and no date", async () => {
  writeFileSync("grows", "a");
  const [before] = files("grows");
  const content = Buffer.alloc(700_000, "0123456");
  writeFileSync("grows", content);
  expect([before.size, before.date, existsSync(before[LOCAL_PATH])]).toEqual([1, undefined, true]);
  expect(files("grows")[0].version).not.toBe(before.version);
  expect((await buffer(before.open())).equals(content)).toBe(true);
});

test.runIf(process.platform === "linux")("stopping early closes the file", async () => {
  writeFileSync("large", Buffer.alloc(1 << 20));
  const open = readdirSync("/proc/self/fd").length;
  for await (const _ of files("large")[0].open()) break;
  expect(readdirSync("/proc/self/fd").length).toBe(open);
});

test.runIf(process.platform !== "win32")("a named pipe is read, even if its writer comes late", async () => {
  execFileSync("mkfifo", ["pipe"]);
  const [source] = files("pipe");
  const read = text(await source.open());
  setTimeout(() => writeFile("pipe", "late"), 50);
  expect([await read, source.size, source[LOCAL_PATH]]).toEqual(["late", undefined, undefined]);
});
