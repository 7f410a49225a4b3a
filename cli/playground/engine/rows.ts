import type { JsonText, Row, Rows } from "../../../playground/protocol/results.ts";

/** What a page should hold of one list. The size is in characters. */
export interface Room {
  rows: number;
  size: number;
}

export const ROOM_FOR_EVENTS: Room = { rows: 50_000, size: 48e6 };
export const ROOM_FOR_DROPPED: Room = { rows: 10_000, size: 6e6 };
/** Events whose keys are data could otherwise give a column each. */
const MOST_COLUMNS = 5000;

/** An event's text, and the names of its top-level columns. */
export interface Shown {
  event: JsonText;
  columns: readonly string[];
}

/** A line or a reject, as the one column `text`. */
export function shownText(text: string): Shown {
  return { event: JSON.stringify({ text }), columns: ["text"] };
}

/** A line of output: an event if it is one, and otherwise text. */
export function shownLine(line: string): Shown {
  try {
    if (line[0] === "{") return { event: line, columns: Object.keys(JSON.parse(line)) };
  } catch {
    // A line step may have made anything of it.
  }
  return shownText(line);
}

/** Gathers the first rows that fit, and counts the rest. */
export class RowList {
  private readonly columns = new Set<string>();
  private readonly rows: Row[] = [];
  private size = 0;
  private leftOut = 0;

  constructor(private readonly room: Room) {}

  /** `show` is called only while there may be room. */
  add(show: () => Shown, about?: Omit<Row, "event">): void {
    const { rows, room } = this;
    const shown = this.leftOut === 0 && rows.length < room.rows ? show() : undefined;
    this.size += (shown?.event.length ?? 0) + (about?.reason?.length ?? 0);
    if (!shown || (this.size > room.size && rows.length > 0)) return void this.leftOut++;
    for (const name of shown.columns) this.columns.add(name);
    rows.push({ event: shown.event, ...about });
  }

  toRows(): Rows {
    const { columns, rows, leftOut } = this;
    const columnsLeftOut = columns.size > MOST_COLUMNS ? columns.size - MOST_COLUMNS : undefined;
    return { columns: [...columns].slice(0, MOST_COLUMNS), rows, leftOut, columnsLeftOut };
  }
}
