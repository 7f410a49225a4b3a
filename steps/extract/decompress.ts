import { unpackStep } from "../../src/step/declare.ts";

export const decompress = unpackStep({
  name: "decompress",
  summary: "Detect gzip, bzip2, zstd, zip or no compression in each source, and decompress it.",
  details: `The first bytes decide, not the name. Every member or frame is read and every checksum verified; damage is
handled as in \`gunzip\`.

Each file in a zip archive is a source of its own, named \`archive.zip/entry\`, and is decompressed in turn if it needs
to be. Folders, macOS metadata (\`__MACOSX/\`, \`.DS_Store\`) and markers such as \`_SUCCESS\` are skipped. Bytes after the
archive earn a warning, unless they are only line ends and zeros. An archive that is not a local file is first copied to a
temporary one.

These end the run with an error that names them: xz, LZ4, tar and Excel workbooks; zip entries that are encrypted or use
Deflate64 or LZMA; a second zip archive joined to the first; and zstd that needs a dictionary, or more than 64 MiB of
history (large files made with \`--long\` or \`--ultra\`).`,
  traits: { passesPlainData: true },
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
