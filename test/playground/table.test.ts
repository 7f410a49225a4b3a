import { describe, expect, test } from "vitest";
import { cellOf, fitColumns, readRow } from "../../playground/table/columns.ts";
import { columnsInView, edgesOf, moved, rowsInView, scrollToShow } from "../../playground/table/layout.ts";

describe("the columns", () => {
  const shown = (columns, rows) =>
    fitColumns({ columns, rows, leftOut: 0 }).map((column) => [column.name, cellOf(readRow(rows, 0), column)]);

  test("lead with what is known of the row, and end with the token", () => {
    const row = {
      event: '{"__ia__unique__token__":"t", "reason": 5.0}',
      record: { index: 0, line: 7, source: "a.log" },
      item: [0, 2],
      step: { position: "2.then.1", name: "cast" },
      reason: "Not a number",
    };
    expect(shown(["__ia__unique__token__", "reason", "constructor"], [row])).toEqual([
      ["Line", '"7·1·3"'],
      ["Source", '"a.log"'],
      ["Step", '"2.then.1 cast"'],
      ["Reason", '"Not a number"'],
      ["reason", "5.0"],
      ["constructor", undefined],
      ["__ia__unique__token__", '"t"'],
    ]);
  });

  test("number the rows that come from no record", () => {
    expect(shown([], [{ event: "{}" }])).toEqual([["Row", '"1"']]);
  });

  test("are fitted to a few rows, the last among them", () => {
    let reads = 0;
    const rows = Array.from({ length: 10_000 }, (_, at) => ({
      get event() {
        reads++;
        return JSON.stringify({ a: 1, b: at === 9999 ? "x".repeat(20) : "x", c: "x".repeat(1000) });
      },
    }));
    const [, a, b, c] = fitColumns({ columns: ["a", "b", "c"], rows, leftOut: 0 });
    expect([a.width, b.width, c.width]).toEqual([64, 163, 320]);
    expect([a.isNumeric, b.isNumeric]).toEqual([true, false]);
    expect(reads).toBeLessThanOrEqual(40);
  });
});

describe("the layout", () => {
  const edges = edgesOf([50, ...Array(5000).fill(100)]);
  const view = (scrollTop, scrollLeft) => ({ scrollTop, scrollLeft, clientWidth: 900, clientHeight: 560 });

  test.each([0, 223, 224, 100_001, 499_150])("draws all that is in view at %i, and little more", (scroll) => {
    const [firstRow, endRow] = rowsInView(view(scroll, 0), 100_000);
    expect(firstRow * 28).toBeLessThanOrEqual(scroll);
    expect((endRow + 1) * 28).toBeGreaterThanOrEqual(scroll + 560);
    expect(endRow - firstRow).toBeLessThan(40);
    const [first, end] = columnsInView(view(0, scroll), edges);
    expect(edges[first]).toBeLessThanOrEqual(scroll);
    expect(edges[end]).toBeGreaterThanOrEqual(scroll + 900);
    expect(end - first).toBeLessThan(16);
  });

  test("draws what is left when the table shrinks under the scroll place", () => {
    expect(rowsInView(view(90_000, 0), 3)).toEqual([0, 3]);
    expect(rowsInView(view(90_000, 0), 0)).toEqual([0, 0]);
    expect(columnsInView(view(0, 90_000), [0, 50, 150])).toEqual([0, 2]);
  });

  test("scrolls a cell clear of the header and the line numbers, and no further", () => {
    expect(scrollToShow({ row: 10, column: 3 }, view(1000, 1000), edges)).toEqual({ top: 280, left: 200 });
    expect(scrollToShow({ row: 30, column: 20 }, view(0, 0), edges)).toEqual({ top: 336, left: 1150 });
    expect(scrollToShow({ row: -1, column: 0 }, view(70, 80), edges)).toEqual({ top: 70, left: 80 });
  });

  test.each([
    ["ArrowUp", false, [0, 2], [-1, 2]],
    ["ArrowUp", false, [-1, 2], [-1, 2]],
    ["ArrowRight", false, [5, 9], [5, 9]],
    ["PageUp", false, [5, 2], [0, 2]],
    ["PageDown", false, [5, 2], [23, 2]],
    ["ArrowDown", true, [5, 2], [99, 2]],
    ["Home", false, [5, 2], [5, 0]],
    ["End", true, [5, 2], [99, 9]],
  ])("%s (with Ctrl: %s) moves from %j to %j", (key, ctrlKey, [row, column], to) => {
    const cell = moved({ row, column }, { key, ctrlKey }, { row: 99, column: 9 }, 560);
    expect([cell.row, cell.column]).toEqual(to);
  });
});
