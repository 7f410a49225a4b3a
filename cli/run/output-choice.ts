import { findFormat, OUTPUT_FORMATS } from "../../src/output/formats/index.ts";
import { ndjson } from "../../src/output/formats/ndjson.ts";
import { GZIP } from "../../src/output/gzip.ts";
import { endingOf } from "../../src/output/name-ending.ts";
import type { FormatInfo } from "../../src/output/output-format.ts";
import { UsageError } from "../exit.ts";
import { reportWarning } from "../terminal.ts";

const OTHER_COMPRESSION = /\.(?:gzip|zstd?|bz2|xz|lzma|lz4|br|snappy|zip|7z|tar|tgz)$/;
const OTHER_TEXT = /\.[ct]sv$/;
const OTHER_BINARY = /\.(?:xlsx?|avro|orc|arrow|feather)$/;

export const isGzipName = (name: string): boolean => endingOf(name).isGzip;

/**
 * The format that `--format` or else the name of `-o` asks for. A name that promises what the file would not hold is
 * refused, but `--format ndjson` writes NDJSON under any name. A config that gives text writes it as it is.
 */
export function chooseFormat(
  flags: { output?: string; format?: string; gzip?: boolean },
  givesText: boolean,
): FormatInfo {
  const { output = "" } = flags;
  const { isGzip, stem, format: named } = endingOf(output);
  const asked = flags.format === undefined ? undefined : findFormat(flags.format);
  const [foreign] = OTHER_COMPRESSION.exec(stem) ?? OTHER_BINARY.exec(stem) ?? OTHER_TEXT.exec(stem) ?? [];
  const refusal = (problem: string) => new UsageError(`cannot write ${output}: ${problem}`);

  if (givesText && !asked && OTHER_TEXT.test(stem)) return ndjson;
  if (asked?.name === ndjson.name) {
    if ((named?.hasSchema || foreign) && !givesText) reportWarning(`${output} will hold NDJSON, whatever its name.`);
    return asked;
  }
  if (asked && named && asked !== named) throw refusal(`its name says ${named.name}, and --format says ${asked.name}.`);
  if (foreign && !named) {
    const endings = OUTPUT_FORMATS.map(({ extension }) => extension).join(", ");
    const advice = `End the name in one of ${endings}, and add ${GZIP.extension} to compress text`;
    throw refusal(`eventmill does not write ${foreign} files. ${advice}; or keep the name with --format ndjson.`);
  }
  const format = asked ?? named ?? ndjson;
  if (format.isCompressed && isGzip) {
    throw refusal(`${format.name} is compressed already, and readers cannot open it in gzip. Leave out the ending.`);
  }
  if (format.isCompressed && flags.gzip)
    throw new UsageError(`${format.name} is compressed already. Leave out --gzip.`);
  return format;
}
