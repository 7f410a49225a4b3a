import { OUTPUT_FORMATS } from "./formats/index.ts";
import { GZIP } from "./gzip.ts";
import type { FormatInfo } from "./output-format.ts";

interface NameEnding {
  isGzip: boolean;
  /** The name in lower case, without gzip's ending. */
  stem: string;
  format: FormatInfo | undefined;
}

/** What an output's name says that it holds. A folder of partitions may be named with a slash at its end. */
export function endingOf(name: string): NameEnding {
  const plain = name.toLowerCase().replace(/[\\/]+$/, "");
  const isGzip = plain.endsWith(GZIP.extension);
  const stem = isGzip ? plain.slice(0, -GZIP.extension.length) : plain;
  return { isGzip, stem, format: OUTPUT_FORMATS.find(({ extension }) => stem.endsWith(extension)) };
}
