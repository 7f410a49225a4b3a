import { unpackStep } from "../../src/step/declare.ts";

export const bunzip2 = unpackStep({
  name: "bunzip2",
  summary: "Decompress bzip2 data.",
  details: `Every stream of a concatenated file is read, and bytes after the last one give a warning. Data that is cut
short or corrupt yields the records of the whole blocks before the damage, then fails.`,
  params: {},
  examples: [
    {
      input: {
        base64: "QlpoOTFBWSZTWe47IbQAAAdZgAAQUAAwECAAAAogACEoDTQgyYhiOGaIEN+LuSKcKEh3HZDaAA==",
        described: "two lines, compressed with bzip2",
      },
      output: ['{"a": 1}', '{"a": 2}'],
    },
  ],
  async build() {
    const { decompressAs } = await import("../../src/formats/compression/detect.ts");
    const { bzip2 } = await import("../../src/formats/compression/bzip2.ts");
    return (part, reading) => decompressAs(bzip2, "bunzip2", part, reading);
  },
});
