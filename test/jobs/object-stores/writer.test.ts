import { expect, test, vi } from "vitest";
import { ObjectWriter } from "../../../jobs/storage/objects/writer.ts";

const PART = Buffer.alloc(8 << 20);

test.each([0, 1, 2])("an upload whose part %i fails is never committed", async (failing) => {
  let parts = 0;
  const upload = {
    async addPart() {
      if (parts++ === failing) throw new Error("refused");
    },
    commit: vi.fn(),
  };
  const writer = new ObjectWriter({ upload: () => upload }, "out", undefined);
  async function writeAll() {
    for (let part = 0; part < 3; part++) await writer.write(PART);
    await writer.finish();
  }
  await expect(writeAll()).rejects.toThrow("refused");
  expect(upload.commit).not.toHaveBeenCalled();
});
