import { unpackStep } from "../../src/config/declare.ts";

export const decompress = unpackStep({
  name: "decompress",
  summary: "Detect gzip, bzip2, zstd, zip or no compression in each source, and decompress it.",
  details: `The first bytes decide, not the name. Every member or frame is read and every checksum verified; damage is
handled as in \`gunzip\`.

Each file in a zip archive is a source of its own, named \`archive.zip/entry\`, and is decompressed in turn if it needs
to be. Folders and macOS metadata (\`__MACOSX/\`, \`.DS_Store\`) are skipped. An archive that is not a local file is first
copied to a temporary one.

These end the run with an error: xz; zip entries that are encrypted or use Deflate64 or LZMA; and zstd that needs a
dictionary, or more than 64 MiB of history (large files made with \`--long\` or \`--ultra\`). A tar file is not unpacked.`,
  params: {},
  examples: [
    {
      input: { base64: "KLUv/QRYkQAAeyJhIjogMX0KeyJhIjogMn0KP4Yujw==", described: "two lines, compressed with zstd" },
      output: ['{"a": 1}', '{"a": 2}'],
    },
  ],
  async build() {
    const { decompressPart } = await import("../../src/formats/compression/detect.ts");
    return (part, reading) => decompressPart(part, reading);
  },
});
