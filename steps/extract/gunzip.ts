import { unpackStep } from "../../src/step/declare.ts";

export const gunzip = unpackStep({
  name: "gunzip",
  summary: "Decompress gzip data.",
  details: `Every member of a concatenated file is read, and bytes after the last one give a warning. Data that is cut
short or corrupt yields the records before the damage, then fails. A member's checksum comes at its end, so a mismatch is
reported after its records. Where the input is not a local file and a member is corrupt past its first 16 MiB, up to
256 KiB of output just before the damage is lost with it.`,
  params: {},
  examples: [
    {
      input: { base64: "H4sIAAAAAAAAA6tWSlSyUjCs5aoGM4xquQDOMt7BEgAAAA==", described: "two lines, gzipped" },
      output: ['{"a": 1}', '{"a": 2}'],
    },
  ],
  async build() {
    const { decompressAs } = await import("../../src/formats/compression/detect.ts");
    const { gzip } = await import("../../src/formats/compression/gzip.ts");
    return (part, reading) => decompressAs(gzip, "gunzip", part, reading);
  },
});
