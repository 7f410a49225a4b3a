import type { JsonText } from "../protocol/results.ts";
import type { ColumnPath } from "../protocol/summary.ts";

/** What a column's menu was opened on. */
export interface MenuTarget {
  column: ColumnPath;
  /** Set when it was opened on one value. */
  value?: JsonText;
  /** The types of all the column's values, as a profile names them, if they are known. They narrow what is offered. */
  types?: string[];
  /** Some of the column's values. Where its types are not known, these hint at them. */
  examples?: JsonText[];
  /** The menu opens beside this. */
  anchor: DOMRect;
}
