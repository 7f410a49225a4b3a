import { SECONDS_PER_DAY } from "./civil.ts";
import { offsetText, readWholeOffset } from "./offsets.ts";

export interface Zone {
  readonly id: string;
  /** Seconds east of UTC, at a time given in seconds since the epoch. */
  offsetAt(seconds: number): number;
  /** Converts a wall-clock time to UTC. If a clock change skips or repeats it, the offset before the change applies. */
  toUtc(local: number): number;
  abbreviationAt(seconds: number): string;
}

export const UTC: Zone = fixedZone("UTC", 0);

const MAX_CACHED_ZONES = 1024;
const MAX_CACHED_DAYS = 4096;
/** A locale abbreviates only the zones that its readers know, so several are asked. */
const ABBREVIATING_LOCALES = ["en-US", "en-GB", "en-IE", "en-AU", "en-IN", "en-CA", "en-ZA", "en-HK", "ja-JP"];
const zones = new Map<string, Zone | undefined>();

/** The zone with an IANA name, or a fixed offset such as `+05:30`; `undefined` when there is none. */
export function findZone(id: string): Zone | undefined {
  if (id === "UTC") return UTC;
  if (!zones.has(id)) {
    if (zones.size >= MAX_CACHED_ZONES) zones.clear();
    const offset = readWholeOffset(id);
    zones.set(id, offset === undefined ? namedZone(id) : fixedZone(id, offset));
  }
  return zones.get(id);
}

function fixedZone(id: string, offset: number): Zone {
  return { id, offsetAt: () => offset, toUtc: (local) => local - offset, abbreviationAt: () => id };
}

function namedZone(id: string): Zone | undefined {
  try {
    return new NamedZone(id);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The offsets of one UTC day: `before` until the second `change`, and `after` from then on. */
interface DayOffsets {
  before: number;
  change: number;
  after: number;
  abbreviations: Map<number, string> | undefined;
}

/** Asking `Intl` costs microseconds, so it is asked about each day once. No zone changes twice in a day. */
class NamedZone implements Zone {
  private readonly offsets: Intl.DateTimeFormat;
  private readonly names: Intl.DateTimeFormat[] = [];
  private readonly days = new Map<number, DayOffsets>();

  constructor(readonly id: string) {
    this.offsets = new Intl.DateTimeFormat("en-US", { timeZone: id, hour: "numeric", timeZoneName: "longOffset" });
  }

  offsetAt(seconds: number): number {
    const day = this.dayOf(seconds);
    return seconds < day.change ? day.before : day.after;
  }

  toUtc(local: number): number {
    const before = this.offsetAt(local - SECONDS_PER_DAY);
    if (this.offsetAt(local - before) === before) return local - before;
    const after = this.offsetAt(local + SECONDS_PER_DAY);
    return local - (this.offsetAt(local - after) === after ? after : before);
  }

  abbreviationAt(seconds: number): string {
    const day = this.dayOf(seconds);
    const offset = this.offsetAt(seconds);
    day.abbreviations ??= new Map();
    const name = day.abbreviations.get(offset) ?? this.askName(seconds) ?? offsetText(offset, false).replace(/00$/, "");
    day.abbreviations.set(offset, name);
    return name;
  }

  private dayOf(seconds: number): DayOffsets {
    const number = Math.floor(seconds / SECONDS_PER_DAY);
    let day = this.days.get(number);
    if (day === undefined) {
      if (this.days.size >= MAX_CACHED_DAYS) this.days.clear();
      day = this.survey(number * SECONDS_PER_DAY);
      this.days.set(number, day);
    }
    return day;
  }

  private survey(start: number): DayOffsets {
    let change = start + SECONDS_PER_DAY;
    const before = this.askOffset(start);
    const after = this.askOffset(change);
    for (let early = start; before !== after && change - early > 1; ) {
      const middle = Math.floor((early + change) / 2);
      if (this.askOffset(middle) === before) early = middle;
      else change = middle;
    }
    return { before, change, after, abbreviations: undefined };
  }

  private askOffset(seconds: number): number {
    const text = this.offsets.format(seconds * 1000);
    return readWholeOffset(text.slice(text.indexOf("GMT") + 3)) ?? 0;
  }

  private askName(seconds: number): string | undefined {
    for (const [index, locale] of ABBREVIATING_LOCALES.entries()) {
      this.names[index] ??= new Intl.DateTimeFormat(locale, { timeZone: this.id, timeZoneName: "short" });
      const name = this.names[index].formatToParts(seconds * 1000).find((part) => part.type === "timeZoneName")?.value;
      if (name !== undefined && /^[A-Za-z]+$/.test(name)) return name;
    }
    return undefined;
  }
}
