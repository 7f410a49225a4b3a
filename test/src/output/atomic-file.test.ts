import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { AtomicFile } from "../../../src/output/atomic-file.ts";
import { workspace } from "../../jobs/support.ts";

test.each([
  { old: undefined, replace: false, isPublished: true, content: "abc" },
  { old: "old", replace: true, isPublished: true, content: "abc" },
  { old: "old", replace: false, isPublished: false, content: "old" },
])("publishing over $old with replace: $replace leaves $content", async ({ old, replace, isPublished, content }) => {
  const w = workspace();
  if (old) w.write("out", old);
  const file = new AtomicFile(w.path("temp"));
  file.writeSync(Buffer.from("a"));
  await file.write([Buffer.from("b"), Buffer.from("c")]);
  await file.sync();
  expect(w.list(".")).toEqual(old ? ["out", "temp"] : ["temp"]);
  expect(file.publish(w.path("out"), replace)).toBe(isPublished);
  expect([w.list("."), w.read("out")]).toEqual([["out"], content]);
});

test("a discarded file leaves nothing, and takes no more bytes", () => {
  const w = workspace();
  const listeners = process.listenerCount("exit");
  const file = new AtomicFile(w.path("temp"), { discardOnExit: true });
  file.discard();
  expect([w.list("."), process.listenerCount("exit")]).toEqual([[], listeners]);
  expect(() => file.writeSync(Buffer.from("a"))).toThrow("closed");
});

test.skipIf(process.platform === "win32")("the mode is kept whatever the umask", () => {
  const w = workspace();
  new AtomicFile(w.path("temp"), { mode: 0o666 }).publish(w.path("out"), true);
  expect(statSync(w.path("out")).mode & 0o777).toBe(0o666);
});
