// Finds the formats that read a column's times, by trying time_convert's own readers.
import { type ReadFormat, readFormat } from "../../src/lib/time/formats.ts";

/** The share of a column that may be something else, such as "n/a". */
const TOLERANCE = 0.1;
const MOST_FORMATS = 4;

const CLOCKS = ["%H:%M:%S", "%H:%M", "%H:%M:%S.%f", "%H:%M:%S,%f", "%I:%M:%S %p", "%I:%M %p"];
const ZONES = ["", " %z", "%z", " %Z"];

const withClocks = (dates: string[]): string[] =>
  dates.flatMap((date) => [
    date,
    ...[" ", ", ", "T"].flatMap((gap) => CLOCKS.flatMap((clock) => ZONES.map((zone) => date + gap + clock + zone))),
  ]);
const joined = (marks: string, ...orders: string[][]): string[] =>
  withClocks(orders.flatMap((order) => [...marks].map((mark) => order.join(mark))));

/** Formats whose day and month cannot be mistaken. */
const plainFormats = (): string[] => [
  "iso8601",
  "%d/%b/%Y:%H:%M:%S %z",
  ...["%a %b %d %H:%M:%S %Y", "%a %b %d %H:%M:%S.%f %Y", "%a %b %d %H:%M:%S %z %Y", "%a %b %d %H:%M:%S %Z %Y"],
  ...joined("-/.", ["%Y", "%m", "%d"]),
  ...withClocks(["%a, %d %b %Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y", "%b %d %Y"]),
];

const ORDERS = {
  "day first": () => joined("./-", ["%d", "%m", "%Y"], ["%d", "%m", "%y"]),
  "month first": () => joined("./-", ["%m", "%d", "%Y"], ["%m", "%d", "%y"]),
  "year first": () => joined("/-", ["%y", "%m", "%d"]),
};

/** One way to read a column. */
export interface TimeReading {
  readonly order: keyof typeof ORDERS;
  readonly formats: string[];
  /** The values that it cannot read. */
  readonly misses: ReadonlySet<string>;
}

/** Version numbers and bare digits fit some format or other, and are seldom times. */
const TIME_LIKE = /^(?!\d+$|\d\.\d+\.\d\d$|\d+\.\d\.\d\d$)(?=(?:\D*\d){4})[\w ,:./+-]{6,45}$/;

export class TimeFinder {
  private readonly readers = new Map<string, ReadFormat>();
  private readonly plain = plainFormats();
  private readonly orders = Object.entries(ORDERS).map(([order, formats]) => ({
    order: order as keyof typeof ORDERS,
    candidates: [...this.plain, ...formats()],
  }));

  /** Empty if the texts are not times. Has several items if the sample does not settle the order of day and month. */
  readings(texts: readonly string[]): TimeReading[] {
    const distinct = [...new Set(texts.map((text) => text.trim()))];
    const timeLike = distinct.filter((text) => TIME_LIKE.test(text));
    if (texts.filter((text) => TIME_LIKE.test(text.trim())).length < (1 - TOLERANCE) * texts.length) return [];
    const all = this.orders.map(({ order, candidates }) => ({ order, ...this.cover(timeLike, candidates) }));
    const best = all.reduce((a, b) => (b.misses.size < a.misses.size ? b : a));
    const unread = [...best.misses].filter((text) => !all.some(({ formats }) => this.readsWith(formats, text)));
    if (best.formats.length === 0 || unread.length > TOLERANCE * timeLike.length) return [];
    // Another order is ruled out by a value that it cannot read, unless it reads one that the best cannot.
    const isRival = ({ formats, misses }: TimeReading): boolean =>
      `${formats}` !== `${best.formats}` &&
      (misses.size === best.misses.size || [...best.misses].some((text) => this.readsWith(formats, text)));
    return [best, ...all.filter(isRival)];
  }

  private cover(texts: readonly string[], candidates: readonly string[]): Omit<TimeReading, "order"> {
    const formats: string[] = [];
    const misses = new Set<string>();
    for (const text of texts) {
      if (this.readsWith(formats, text)) continue;
      // Searching is slow, and after this many misses the outcome is clear.
      const maySearch = formats.length < MOST_FORMATS && misses.size < 50;
      const format = maySearch ? this.search(candidates, text) : undefined;
      if (format) formats.push(format);
      else misses.add(text);
    }
    return { formats, misses };
  }

  /** Most formats are ruled out by their punctuation, and so are never compiled. */
  private search(candidates: readonly string[], text: string): string | undefined {
    const absent = [..."-/.:, "].filter((mark) => !text.includes(mark));
    return candidates.find((format) => !absent.some((mark) => format.includes(mark)) && this.readsWith([format], text));
  }

  private readsWith(formats: readonly string[], text: string): boolean {
    return formats.some((format) => {
      if (!this.readers.has(format)) this.readers.set(format, readFormat(format));
      return this.readers.get(format)?.read(text) !== undefined;
    });
  }
}
