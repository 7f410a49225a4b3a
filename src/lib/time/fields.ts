/** The least and greatest value of each number that a format can hold. */
export const UNIT_RANGES = {
  year: [0, 9999],
  /** The year's last two digits. */
  shortYear: [0, 99],
  /** The year without its last two digits. Written, never read. */
  century: [0, 99],
  isoYear: [0, 9999],
  shortIsoYear: [0, 99],
  month: [1, 12],
  day: [1, 31],
  dayOfYear: [1, 366],
  isoWeek: [1, 53],
  /** Week 1 starts on the year's first Sunday. */
  sundayWeek: [0, 53],
  mondayWeek: [0, 53],
  /** Monday is 1. */
  weekday: [1, 7],
  weekdayFromSunday: [0, 6],
  hour: [0, 23],
  hourFrom1: [1, 24],
  hour12: [1, 12],
  hour12From0: [0, 11],
  minute: [0, 59],
  /** 60 and 61 take their two digits, as in Python, and then make the time impossible. */
  second: [0, 61],
} as const;

export type Unit = keyof typeof UNIT_RANGES;

export interface NumberField {
  kind: "number";
  unit: Unit;
  /** Written at least this wide. */
  width: number;
  pad: "0" | " ";
  /** Reading takes the most digits that give a value in range, and fewer when the rest then does not fit. */
  minDigits: number;
  maxDigits: number;
  /** Reading also takes a space and one digit. */
  spaceLed?: boolean;
}

export interface NameField {
  kind: "name";
  unit: "month" | "weekday" | "halfDay" | "era";
  /** `January` rather than `Jan`. Names are English, and are read in any letter case. */
  long: boolean;
  /** Reading takes the long name or the short. */
  eitherLength?: boolean;
  letterCase?: "upper" | "lower";
}

interface OffsetField {
  kind: "offset";
  /** Writes `+05:30` rather than `+0530`. Reading takes both, and `Z`. */
  colon: boolean;
  /** Writes `Z` for UTC. */
  zulu?: boolean;
  /** Reading also takes `+05` and `z`. */
  lenient?: boolean;
}

/** One piece of a time format. Each format language is a front end that makes a list of these. */
export type Field =
  /** Read in any letter case. */
  | { kind: "literal"; text: string }
  /** Writes `text`, and reads any run of white space; with `orT`, a `T` instead. */
  | { kind: "space"; text: string; orT?: boolean }
  | NumberField
  /** Of a second. Digits past the sixth are dropped when read, and zeros when written. */
  | { kind: "fraction"; width: number; minDigits: number; maxDigits: number }
  | NameField
  | OffsetField
  /** Writes an abbreviation (`CET`), and reads only `UTC` and `GMT`, since the others are ambiguous. */
  | { kind: "zoneName" }
  /** `Europe/Berlin`. */
  | { kind: "zoneId" }
  /** Written, never read. */
  | { kind: "epochSeconds" };

/** A format that cannot be compiled. The message says why. */
export class TimeFormatError extends Error {}

export const literal = (text: string): Field => ({ kind: "literal", text });

/** A zero-padded number, read from `minDigits` to `width` digits unless `maxDigits` says otherwise. */
export function digits(unit: Unit, width: number, minDigits = width, maxDigits = width): NumberField {
  return { kind: "number", unit, width, pad: "0", minDigits, maxDigits };
}

const LONG_NAMES = {
  month: "January February March April May June July August September October November December",
  weekday: "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
  halfDay: "AM PM",
  era: "BC AD",
};

export function namesOf(unit: NameField["unit"], long: boolean): string[] {
  return LONG_NAMES[unit].split(" ").map((name) => (long ? name : name.slice(0, 3)));
}
