import { unpackStep } from "../../src/step/declare.ts";

export const decompress = unpackStep({
  name: "decompress",
  summary: "Detect gzip, bzip2, zstd, LZ4, zip, tar or no compression in each source, and decompress it.",
  details: `The first bytes decide, not the name. Every member or frame is read and every checksum verified; damage is
handled as in \`gunzip\`. Layers are undone in turn, as in a \`.tar.gz\` of \`.gz\` files, up to four archives and four
compressions deep. If \`gunzip\`, \`bunzip2\` or \`decompress\` follows, the inner layers are left to that step.

Each file in a zip or tar archive is a source of its own, named \`archive.zip/entry\`. Folders, macOS metadata
(\`__MACOSX/\`, \`.DS_Store\`, and \`._*\` in tar) and markers such as \`_SUCCESS\` are skipped. Bytes after the archive give a
warning, unless they are only zeros, or line ends after zip. An Excel workbook is passed on whole, except to \`regex_load\` or to a
config with no load step, which get the files within it.

A zip archive that is not a local file is first copied to a temporary one. A tar archive is streamed, and may be ustar, pax
or GNU. Its links are skipped with a warning, archives that were joined are all read, and one that lacks its end mark
counts as cut short. Tar has checksums only for its headers.

These end the run with an error that names them: xz; zip entries that are encrypted or use Deflate64 or LZMA; a second
zip archive joined to the first; zstd or LZ4 that names a dictionary; and zstd that needs more than 64 MiB of history
(large files made with \`--long\` or \`--ultra\`). Within tar or LZ4, a config that reads text rejects such data as one
record and goes on, as it does with a sparse or multi-volume tar entry.`,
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
    return decompressPart;
  },
});
