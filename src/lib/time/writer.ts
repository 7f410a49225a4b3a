import { type CivilDate, civilFromDays, dayOfYear, isoWeekOf, SECONDS_PER_DAY, weekdayOf } from "./civil.ts";
import { type Field, type NameField, namesOf, type Unit } from "./fields.ts";
import type { Instant } from "./instant.ts";
import { offsetText } from "./offsets.ts";
import { compileTemplate } from "./template.ts";
import { UTC, type Zone } from "./zones.ts";

export type TimeWriter = (time: Instant) => string;

/** An instant as a zone's calendar and clocks show it. */
interface Local {
  time: Instant;
  offset: number;
  days: number;
  date: CivilDate;
  secondOfDay: number;
}

const hourOf = (local: Local) => Math.floor(local.secondOfDay / 3600);

const NUMBERS: Record<Unit, (local: Local) => number> = {
  year: ({ date }) => date.year,
  shortYear: ({ date }) => Math.abs(date.year) % 100,
  century: ({ date }) => Math.floor(date.year / 100),
  isoYear: ({ days }) => isoWeekOf(days).year,
  shortIsoYear: ({ days }) => Math.abs(isoWeekOf(days).year) % 100,
  month: ({ date }) => date.month,
  day: ({ date }) => date.day,
  dayOfYear: ({ days }) => dayOfYear(days),
  isoWeek: ({ days }) => isoWeekOf(days).week,
  sundayWeek: ({ days }) => Math.floor((dayOfYear(days) + 6 - (weekdayOf(days) % 7)) / 7),
  mondayWeek: ({ days }) => Math.floor((dayOfYear(days) + 7 - weekdayOf(days)) / 7),
  weekday: ({ days }) => weekdayOf(days),
  weekdayFromSunday: ({ days }) => weekdayOf(days) % 7,
  hour: hourOf,
  hourFrom1: (local) => hourOf(local) || 24,
  hour12: (local) => hourOf(local) % 12 || 12,
  hour12From0: (local) => hourOf(local) % 12,
  minute: ({ secondOfDay }) => Math.floor(secondOfDay / 60) % 60,
  second: ({ secondOfDay }) => secondOfDay % 60,
};

const NAME_INDEXES: Record<NameField["unit"], (local: Local) => number> = {
  month: ({ date }) => date.month - 1,
  weekday: ({ days }) => weekdayOf(days) - 1,
  halfDay: (local) => (hourOf(local) < 12 ? 0 : 1),
  era: ({ date }) => (date.year < 1 ? 0 : 1),
};

export function compileWriter(fields: readonly Field[], zone: Zone = UTC): TimeWriter {
  const pieces = fields.map((field) => pieceOf(field, zone));
  const writePieces: TimeWriter = (time) => {
    const offset = zone.offsetAt(time.seconds);
    const days = Math.floor((time.seconds + offset) / SECONDS_PER_DAY);
    const secondOfDay = time.seconds + offset - days * SECONDS_PER_DAY;
    const local = { time, offset, days, date: civilFromDays(days), secondOfDay };
    let text = "";
    for (const piece of pieces) text += piece(local);
    return text;
  };
  return compileTemplate(fields, zone, writePieces) ?? writePieces;
}

function pieceOf(field: Field, zone: Zone): (local: Local) => string {
  switch (field.kind) {
    case "literal":
    case "space":
      return () => field.text;
    case "number": {
      const numberOf = NUMBERS[field.unit];
      const padded = (value: number) => `${value}`.padStart(field.width, field.pad);
      const small = Array.from({ length: 100 }, (_, value) => padded(value));
      return (local) => {
        const value = numberOf(local);
        if (value < 0) return `-${padded(-value)}`;
        return value < 100 ? small[value] : padded(value);
      };
    }
    case "fraction":
      return ({ time }) => `${time.micros + 1e6}`.slice(1, field.width + 1).padEnd(field.width, "0");
    case "name": {
      const indexOf = NAME_INDEXES[field.unit];
      const names = namesOf(field.unit, field.long).map((name) => {
        if (field.letterCase === undefined) return name;
        return field.letterCase === "upper" ? name.toUpperCase() : name.toLowerCase();
      });
      return (local) => names[indexOf(local)];
    }
    case "offset":
      return ({ offset }) => offsetText(offset, field.colon, field.zulu);
    case "zoneName":
      return ({ time }) => zone.abbreviationAt(time.seconds);
    case "zoneId":
      return () => zone.id;
    case "epochSeconds":
      return ({ time }) => `${time.seconds}`;
  }
}
