import type { DecodedArray, FileMetaData } from "hyparquet";
import { jsonText } from "../../lib/values/json-text.ts";
import { setKey, type ValueObject } from "../../lib/values/value.ts";
import type { Reading } from "../../sources/source.ts";
import { type ParquetField, planColumns } from "./schema.ts";

/** Makes one file's rows, in order, from its columns. */
export class RowMaker {
  readonly fields: readonly ParquetField[];
  private rowNumber = 0;
  private readonly problems: { code: string; message: string }[] = [];

  constructor(metadata: FileMetaData, reading: Reading) {
    this.fields = planColumns(metadata, {
      depth: reading.limits.depth,
      warn: (code, message) => reading.warn(code, message, this.rowNumber),
      reject: (code, message) => this.problems.push({ code, message }),
    });
  }

  next(columns: readonly DecodedArray[], index: number): ValueObject | Error {
    const { fields, problems } = this;
    const row: ValueObject = {};
    this.rowNumber++;
    for (let at = 0; at < fields.length; at++) setKey(row, fields[at].name, fields[at].convert(columns[at][index]));
    if (problems.length === 0) return row;
    const [{ code, message }] = problems.splice(0);
    return Object.assign(new Error(message), { code, raw: jsonText(row) });
  }
}
