import { expect, test, vi } from "vitest";
import { ndjson, numbered } from "../../support/run.ts";

test("a chunk of any size is read once while a process's first batches grow", async () => {
  for (const count of [1, 400, 425, 428, 435, 900, 6000]) {
    vi.resetModules();
    const { byteFeeder } = await import("../../../src/run/frame/feeders.ts");
    const chunk = Buffer.from(ndjson(numbered(count)));
    const feeder = byteFeeder({ push() {}, end() {} }, 1 << 16);
    for (let turn = 0; turn < 300; turn++) expect(Buffer.concat([...feeder.pieces(chunk)]).equals(chunk)).toBe(true);
  }
});
