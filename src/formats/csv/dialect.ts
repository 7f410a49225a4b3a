import { kernel } from "../../kernel/kernel.ts";

/** The parameters of `csv_load`. */
export interface CsvOptions {
  delimiter?: string;
  quotechar?: string;
  escapechar?: string | null;
  doublequote?: boolean;
  skipinitialspace?: boolean;
  header_row?: "use" | "skip" | "no_header";
  primary_header?: readonly string[];
  headers?: readonly (readonly string[])[];
  skip_rows?: number;
}

const SEPARATORS = [",", ";", "\t", "|"];

export function headerRowOf(options: CsvOptions): NonNullable<CsvOptions["header_row"]> {
  return options.header_row ?? (options.primary_header || options.headers ? "no_header" : "use");
}

export class Dialect {
  private readonly marks: [number, number, number];

  constructor(
    readonly separator: string,
    private readonly skipsSpace: boolean,
    private readonly options: CsvOptions,
  ) {
    this.marks = [packed(separator), packed(options.quotechar ?? '"'), packed(options.escapechar ?? "")];
  }

  /** Whether a row holds nothing but spaces and separators. */
  isBlank(row: Buffer): boolean {
    const [first] = row;
    if (first > 0x20 && first !== (this.marks[0] & 0xff)) return false;
    return /^[ \t]*$/.test(row.toString().replaceAll(this.separator, ""));
  }

  /** Makes it the kernel's, until the next `await`. */
  use(): void {
    kernel.run.setDialect(...this.marks, this.options.doublequote === false ? 0 : 1, this.skipsSpace ? 1 : 0);
  }
}

/** The dialect that `header` is written in, as far as the options and a `sep=` line leave that open. */
export function dialectOf(header: string, options: CsvOptions, declared: string | undefined): Dialect {
  const quote = options.quotechar ?? '"';
  const outside = outsideQuotes(header, quote);
  const count = (separator: string): number => outside.split(separator).length;
  const candidates = SEPARATORS.filter((mark) => mark !== quote && mark !== options.escapechar);
  const separator =
    declared ?? options.delimiter ?? candidates.reduce((best, next) => (count(next) > count(best) ? next : best));
  const later = outside.split(separator).slice(1);
  const isSpaced = separator !== " " && later.length > 0 && later.every((field) => field.startsWith(" "));
  return new Dialect(separator, options.skipinitialspace ?? isSpaced, options);
}

/** The text with each quoted stretch reduced to one quote. A last quote without a partner is ordinary text. */
function outsideQuotes(text: string, quote: string): string {
  const pieces = text.split(quote);
  return pieces.filter((_, index) => index % 2 === 0 || index === pieces.length - 1).join(quote);
}

function packed(mark: string): number {
  const word = Buffer.alloc(4);
  word.write(mark);
  return word.readInt32LE();
}
