import { EventmillError } from "../../lib/errors.ts";
import type { FormatInfo } from "../output-format.ts";
import type { Router } from "../router.ts";
import { WORK } from "../scan/layout.ts";
import { startOutputKernel } from "../scan/output-kernel.ts";
import { scanLines, type Tape } from "../scan/tape.ts";
import { warnOfClashes } from "../schema/infer.ts";
import type { TableSchema } from "../schema/types.ts";
import { missingColumnAdvice } from "./advice.ts";
import { folderName } from "./folder-name.ts";
import type { Partitioning } from "./partitioning.ts";

const COMMA = 0x2c;
const NOT_FOUND = -1;
/** Longer values are not remembered, and neither are more spellings than this. */
const MOST_CACHED = { length: 1000, count: 20_000 };
const MOST_NAMES = 2000;
const STARTS_WITH_TIME = /=\d{4}-\d\d-\d\d(?:T|%20)\d/;

export interface RoutingSettings extends Partitioning {
  readonly format: FormatInfo;
  /** Whether the schema is declared, so that no column can be added to it. */
  readonly isDeclared?: boolean;
  /** Folders that get a file even if no event goes to them. */
  readonly fixedOutputs?: readonly string[];
}

interface Partition {
  readonly folder: string;
  /** The members, as JSON, that hold the values which the folder's name does not. Only where columns are taken out. */
  readonly fullValues: readonly string[];
}

/** pyarrow, Athena and BigQuery refuse a column that is both a folder and in the Parquet files below it. */
function takesColumnsOut(format: FormatInfo): boolean {
  return format.name === "parquet";
}

/** The schema of the files, for a schema of the events. */
export function schemaInFiles(
  schema: TableSchema,
  format: FormatInfo,
  partitionBy: readonly string[] = [],
): TableSchema {
  return takesColumnsOut(format)
    ? { columns: schema.columns.filter(({ name }) => !partitionBy.includes(name)) }
    : schema;
}

/** Sends each event to the Hive-style folder that its values name. */
export class PartitionRouter implements Router {
  readonly fixedOutputs: readonly string[];
  /** Those that have had an event. */
  readonly folders = new Set<string>();
  /** By the values' JSON. */
  private readonly cache = new Map<string, Partition>();
  private readonly takesOut: boolean;
  /** For each column, its token in the line at hand. */
  private readonly tokens: number[];
  private readonly isSeen: boolean[];
  private readonly shortened = new Set<string>();
  /** For a partition column, another column whose name differs only in letter case. */
  private readonly lookalikes = new Map<string, string>();
  /** Some of the events' columns, for advice. */
  private readonly namesMet = new Set<string>();

  static async open(settings: RoutingSettings): Promise<PartitionRouter> {
    await startOutputKernel();
    return new PartitionRouter(settings);
  }

  private constructor(private readonly settings: RoutingSettings) {
    this.fixedOutputs = settings.fixedOutputs ?? [];
    this.takesOut = takesColumnsOut(settings.format);
    this.tokens = settings.columns.map(() => NOT_FOUND);
    this.isSeen = settings.columns.map(() => false);
  }

  *split(lines: Buffer): Iterable<[string, Buffer]> {
    for (const [folder, { partition, spans }] of this.route(lines)) {
      yield [folder, withMembers(gather(lines, spans), partition.fullValues)];
    }
  }

  /** Takes note of the lines' folders, and fails as `split` would. */
  check(lines: Buffer): void {
    this.route(lines);
  }

  /** Call it once all lines have been routed. */
  report(warn: (code: string, message: string) => void): void {
    for (const [index, column] of this.settings.columns.entries()) {
      const name = `the partition column ${JSON.stringify(column)}`;
      if (!this.isSeen[index] && this.folders.size > 0) {
        const advice = missingColumnAdvice(column, [...this.namesMet]);
        warn("missing_column", `no event has ${name}, so all are in the folder for null.${advice}`);
      }
      const lookalike = this.lookalikes.get(column);
      if (lookalike !== undefined) warnOfClashes([{ name: column }, { name: lookalike }], warn);
      if (!this.shortened.has(column)) continue;
      const place = this.takesOut ? `the column ${JSON.stringify(fullName(column))}` : "the events";
      warn("partition_shortened", `a value of ${name} is shortened in its folder's name. It is whole in ${place}.`);
    }
  }

  /** For each folder, the starts and ends of the bytes that go to it. */
  private route(lines: Buffer): Map<string, { partition: Partition; spans: number[] }> {
    const routes = new Map<string, { partition: Partition; spans: number[] }>();
    const cuts: number[] = [];
    let lineStart = 0;
    for (const tape of scanLines(lines)) {
      const tapeStart = lineStart;
      const columnsByKey: number[] = [];
      for (let row = tape.first; row < tape.end; row = tape.next(row)) {
        this.findColumns(tape, row, columnsByKey, cuts);
        const partition = this.partitionOf(tape);
        let route = routes.get(partition.folder);
        if (!route) {
          route = { partition, spans: [] };
          routes.set(partition.folder, route);
        }
        const { spans } = route;
        if (spans.length > 0 && spans[spans.length - 1] === lineStart) spans.pop();
        else spans.push(lineStart);
        for (const cut of cuts) spans.push(tapeStart + cut - WORK);
        lineStart = tapeStart + tape.lengthThrough(row);
        spans.push(lineStart);
      }
    }
    return routes;
  }

  /** Sets `tokens`. `cuts` gets the start and end of each member that is taken out, with one of its commas. */
  private findColumns(tape: Tape, row: number, columnsByKey: number[], cuts: number[]): void {
    const { tokens } = this;
    const end = tape.next(row);
    let from = tape.start(row) + 1;
    let isLeading = true;
    tokens.fill(NOT_FOUND);
    cuts.length = 0;
    for (let at = tape.inside(row); at < end; at = tape.next(at)) {
      const key = tape.keyId(at);
      columnsByKey[key] ??= this.indexOf(tape.key(at));
      const column = columnsByKey[key];
      let to = tape.stop(at);
      if (column === NOT_FOUND) isLeading = false;
      else {
        tokens[column] = at;
        this.isSeen[column] = true;
        if (isLeading && tape.next(at) < end) to = tape.bytes.indexOf(COMMA, to) + 1;
        if (this.takesOut) cuts.push(from, to);
      }
      from = to;
    }
  }

  private indexOf(key: string): number {
    const { columns } = this.settings;
    if (this.namesMet.size < MOST_NAMES && key.length <= MOST_CACHED.length) this.namesMet.add(key);
    // Where the partition columns stay in the files, inference finds such a clash.
    for (const column of this.takesOut ? columns : []) {
      if (column !== key && column.toLowerCase() === key.toLowerCase()) this.lookalikes.set(column, key);
    }
    return columns.indexOf(key);
  }

  private partitionOf(tape: Tape): Partition {
    const { tokens, cache } = this;
    let key = "";
    for (const at of tokens) {
      key += at === NOT_FOUND ? "\n" : `${tape.bytes.toString("latin1", tape.start(at), tape.stop(at))}\n`;
    }
    let partition = cache.get(key);
    if (partition) return partition;
    partition = this.newPartition(tokens.map((at) => (at === NOT_FOUND ? "null" : tape.json(at))));
    if (cache.size === MOST_CACHED.count) cache.clear();
    if (key.length <= MOST_CACHED.length) cache.set(key, partition);
    return partition;
  }

  private newPartition(values: string[]): Partition {
    const { columns, most, isDeclared } = this.settings;
    const fullValues: string[] = [];
    const names = columns.map((column, index) => {
      const { name, isExact } = folderName(column, values[index], columns.length);
      if (isExact) return name;
      if (this.takesOut && isDeclared) throw noPlaceFor(column);
      if (this.takesOut) fullValues.push(`${JSON.stringify(fullName(column))}:${values[index]}`);
      this.shortened.add(column);
      return name;
    });
    const folder = names.join("/");
    if (this.folders.add(folder).size > most) throw tooMany(this.settings, this.folders);
    return { folder, fullValues };
  }
}

const fullName = (column: string) => `${column}__full`;

function gather(lines: Buffer, spans: readonly number[]): Buffer {
  if (spans.length === 2) return lines.subarray(spans[0], spans[1]);
  let length = 0;
  for (let at = 0; at < spans.length; at += 2) length += spans[at + 1] - spans[at];
  const gathered = Buffer.allocUnsafe(length);
  for (let at = 0, to = 0; at < spans.length; at += 2) to += lines.copy(gathered, to, spans[at], spans[at + 1]);
  return gathered;
}

function withMembers(lines: Buffer, members: readonly string[]): Buffer {
  if (members.length === 0) return lines;
  const extended = (line: string) => `${line.slice(0, -1)}${line.length > 2 ? "," : ""}${members.join(",")}}\n`;
  return Buffer.from(lines.toString().split("\n").slice(0, -1).map(extended).join(""));
}

/** Names the column that has the most values. */
function tooMany({ columns, most }: Partitioning, folders: ReadonlySet<string>): EventmillError {
  const paths = Array.from(folders, (folder) => folder.split("/"));
  const counts = columns.map((_, index) => new Set(paths.map((path) => path[index])).size);
  const count = Math.max(...counts);
  const worst = counts.indexOf(count);
  const column = JSON.stringify(columns[worst]);
  const advice = paths.some((path) => STARTS_WITH_TIME.test(path[worst]))
    ? ` To partition by its day, add the step ["time_convert", {"column": ${column}, "read_formats": ["iso8601"], "write_format": "%Y-%m-%d", "output_column": "day"}].`
    : "";
  const message = `the events fall into more than ${most} partitions: the column ${column} has ${count} values so far. Partition by a column with fewer, such as a date, or raise --max-partitions (maxPartitions).${advice}`;
  return new EventmillError("too_many_partitions", message);
}

function noPlaceFor(column: string): EventmillError {
  const message = `a value of the partition column ${JSON.stringify(column)} is too long for a folder's name, or is not valid text, and the declared schema has no other place for it. Shorten or filter such values in the config.`;
  return new EventmillError("bad_partition", message);
}
