// Where rows and columns lie, and which of them are in view. The header and the first column are always in view.

export const ROW_HEIGHT = 28;
/** The header's place among the rows. */
export const HEADER = -1;
/** Drawn beyond each edge, so that scrolling shows no blank before the next redraw. */
const SPARE = 3 * ROW_HEIGHT;
/** What is drawn changes only once in this many pixels. In between, the browser scrolls without painting. */
const STRIDE = 8 * ROW_HEIGHT;

export interface Cell {
  row: number;
  column: number;
}

export interface Viewport {
  scrollTop: number;
  scrollLeft: number;
  clientWidth: number;
  clientHeight: number;
}

/** From `start` up to, but without, `end`. */
type Range = [start: number, end: number];

/** The left edge of each column, and then the right edge of the last. */
export function edgesOf(widths: number[]): number[] {
  const edges = [0];
  for (const width of widths) edges.push(edges[edges.length - 1] + width);
  return edges;
}

/** The pixels to draw along one axis. Until the browser reports it, `scroll` may lie beyond content that has shrunk. */
function pixelsToDraw(scroll: number, size: number, contentSize: number): Range {
  const start = Math.floor(Math.max(0, Math.min(scroll, contentSize - size)) / STRIDE) * STRIDE;
  return [Math.max(0, start - SPARE), start + STRIDE + size + SPARE];
}

export function rowsInView({ scrollTop, clientHeight }: Viewport, count: number): Range {
  const [top, bottom] = pixelsToDraw(scrollTop, clientHeight - ROW_HEIGHT, count * ROW_HEIGHT);
  return [Math.floor(top / ROW_HEIGHT), Math.min(count, Math.ceil(bottom / ROW_HEIGHT))];
}

export function columnsInView({ scrollLeft, clientWidth }: Viewport, edges: number[]): Range {
  const count = edges.length - 1;
  const [left, right] = pixelsToDraw(scrollLeft, clientWidth, edges[count]);
  const end = edges.findIndex((edge) => edge >= right);
  return [edges.findLastIndex((edge) => edge <= left), end < 0 ? count : end];
}

/** The places in the range and those of `also`, in order. */
export function placesIn([start, end]: Range, ...also: number[]): number[] {
  const places = Array.from({ length: end - start }, (_, at) => start + at);
  return [...new Set([...places, ...also])].sort((left, right) => left - right);
}

/** The least scrolling that shows the cell. Of one that is too wide, it shows the start. */
export function scrollToShow({ row, column }: Cell, view: Viewport, edges: number[]): { top: number; left: number } {
  const top = Math.min(row * ROW_HEIGHT, Math.max(view.scrollTop, (row + 2) * ROW_HEIGHT - view.clientHeight));
  const left = Math.min(edges[column] - edges[1], Math.max(view.scrollLeft, edges[column + 1] - view.clientWidth));
  return { top: row === HEADER ? view.scrollTop : top, left: column === 0 ? view.scrollLeft : left };
}

type Keystroke = Pick<KeyboardEvent, "key" | "ctrlKey" | "metaKey">;

/** Where a key moves the active cell, if it is a key that does. */
export function moved(from: Cell, { key, ctrlKey, metaKey }: Keystroke, last: Cell, height: number): Cell | undefined {
  const isFar = ctrlKey || metaKey;
  const page = Math.max(1, Math.floor(height / ROW_HEIGHT) - 2);
  const first = Math.min(0, from.row);
  const moves: Record<string, Partial<Cell>> = {
    ArrowUp: { row: isFar ? first : from.row - 1 },
    ArrowDown: { row: isFar ? last.row : from.row + 1 },
    ArrowLeft: { column: isFar ? 0 : from.column - 1 },
    ArrowRight: { column: isFar ? last.column : from.column + 1 },
    PageUp: { row: Math.max(first, from.row - page) },
    PageDown: { row: from.row + page },
    Home: isFar ? { row: 0, column: 0 } : { column: 0 },
    End: isFar ? last : { column: last.column },
  };
  if (!Object.hasOwn(moves, key)) return undefined;
  const { row, column } = { ...from, ...moves[key] };
  return { row: Math.max(HEADER, Math.min(last.row, row)), column: Math.max(0, Math.min(last.column, column)) };
}
