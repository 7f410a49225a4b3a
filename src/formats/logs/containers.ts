// What container runtimes write of a program's output. Each cuts a long line into pieces, and stdout and stderr interleave.
import { DEFAULT_LIMITS, type Limits } from "../../lib/limits.ts";
import { JsonSyntaxError, tryParseJson } from "../../lib/values/parse-json.ts";
import { isObject, TOKEN, type ValueObject } from "../../lib/values/value.ts";
import { recordBytes } from "../record-lists.ts";
import { type Records, SPAN } from "../records.ts";
import type { Emit, Stage } from "../stage.ts";
import { type Continuation, ContinuationJoiner } from "./continuations.ts";
import { misfit } from "./field-values.ts";
import { JoinedLines, type Merge, Rebatching } from "./joined-lines.ts";
import type { OpenFormat } from "./log-format.ts";

const CR = 13;
const COLUMNS = ["time", "stream", "log", "partial"];
const TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;

interface Piece {
  readonly stream: string;
  readonly isPartial: boolean;
}

class PieceJoiner implements Stage<Records> {
  private readonly open = new Map<string, JoinedLines>();

  constructor(
    private readonly limit: number,
    private readonly pieceOf: (line: Buffer) => Piece | undefined,
    private readonly merge?: Merge,
  ) {}

  push(lines: Records, emit: Emit<Records>): void {
    const batch = new Rebatching(lines);
    for (let index = 0; index < lines.count; index++) {
      const piece = this.pieceOf(recordBytes(lines, index));
      if (!piece || !(piece.isPartial || this.open.has(piece.stream))) continue;
      const joined = this.open.get(piece.stream) ?? new JoinedLines(this.limit);
      joined.add(lines, index);
      batch.take(index);
      if (piece.isPartial) this.open.set(piece.stream, joined);
      else {
        this.open.delete(piece.stream);
        batch.add(joined.finish(false, this.merge));
      }
    }
    batch.emit(emit);
  }

  end(emit: Emit<Records>, damaged: boolean): void {
    for (const joined of this.open.values()) emit(joined.finish(damaged, this.merge));
    this.open.clear();
  }

  pause(): boolean {
    return this.open.size > 0;
  }
}

/** A time, the stream, and tags of which the first is P for a partial line or F for a full one. */
const CRI_START = /^(\d\S{18,40}) (stdout|stderr) ([PF])(?::\S{0,40})?(?: |$)/;
const LONGEST_CRI_START = 100;

const criStart = (line: Buffer) => CRI_START.exec(line.toString("latin1", 0, LONGEST_CRI_START));

/** A progress bar's carriage returns are written as they are, and have been taken for line ends. */
const CARRIAGE_RETURNS: Continuation = {
  separator: "\r",
  mayGoOn: ({ bytes, spans }, index) => bytes[spans[SPAN * index + 1]] === CR,
  continues: (lines, index) => !criStart(recordBytes(lines, index)),
};

function criPiece(line: Buffer): Piece | undefined {
  const start = criStart(line);
  return start ? { stream: start[2], isPartial: start[3] === "P" } : undefined;
}

/** The pieces are joined as bytes, since a cut may fall within a character. */
const mergeCri: Merge = (lines, merged) => {
  const [first, last] = [0, lines.count - 1].map((index) => criStart(lines.at(index)) as RegExpExecArray);
  merged.write(Buffer.from(`${first[1]} ${first[2]} ${last[3]} `, "latin1"));
  for (let index = 0; index < lines.count; index++) {
    const line = lines.at(index);
    merged.write(line.subarray((criStart(line) as RegExpExecArray)[0].length));
  }
};

export const cri: OpenFormat = (clock) => {
  const readTime = clock.exact("iso8601");
  return {
    columns: COLUMNS,
    timeColumns: ["time"],
    stages: ({ recordBytes }) => [
      new ContinuationJoiner(recordBytes, CARRIAGE_RETURNS),
      new PieceJoiner(recordBytes, criPiece, mergeCri),
    ],
    read(text, context) {
      const match = CRI_START.exec(text);
      if (!match) return "it does not start with a time, stdout or stderr, and P or F";
      const [{ length }, stamp, stream, tag] = match;
      const time = TIME.test(stamp) ? readTime(stamp, context) : undefined;
      if (time === undefined) return misfit("time", stamp);
      return { names: COLUMNS, values: [time, stream, text.slice(length), tag === "P" || undefined] };
    },
  };
};

interface DockerEntry extends ValueObject {
  log: string;
  stream: string;
  time: string;
}

/** How Docker itself ends a full line's text. Any other line is parsed to find out. */
const FULL_DOCKER_LINE = /[^\\]\\n","stream":"(stdout|stderr)","time":"[^"]*"\}$/;
const DOCKER_TAIL = 80;

function dockerEntry(text: string, limits: Readonly<Limits>): DockerEntry | undefined {
  const entry = tryParseJson(text, { depth: limits.depth, limits });
  if (entry instanceof JsonSyntaxError || !isObject(entry)) return undefined;
  const { log, stream, time } = entry;
  const fits = typeof log === "string" && typeof time === "string" && (stream === "stdout" || stream === "stderr");
  return fits ? (entry as DockerEntry) : undefined;
}

function dockerPiece(line: Buffer): Piece | undefined {
  const full = FULL_DOCKER_LINE.exec(line.toString("latin1", Math.max(0, line.length - DOCKER_TAIL)));
  if (full) return { stream: full[1], isPartial: false };
  try {
    const entry = dockerEntry(line.toString(), DEFAULT_LIMITS);
    return entry && { stream: entry.stream, isPartial: !entry.log.endsWith("\n") };
  } catch {
    // A line that is past a limit stands alone, and is judged when it is read.
    return undefined;
  }
}

/** The json-file driver's lines. Members such as `attrs` are kept. */
export const docker: OpenFormat = (clock) => {
  const readTime = clock.exact("iso8601");
  return {
    columns: COLUMNS,
    hasOtherColumns: true,
    timeColumns: ["time"],
    stages: ({ recordBytes }) => [new PieceJoiner(recordBytes, dockerPiece)],
    read(text, context) {
      const [line, ...later] = text.split("\n");
      const first = dockerEntry(line, context.limits);
      const logs = later.map((piece) => dockerEntry(piece, context.limits)?.log);
      if (!first || logs.includes(undefined)) return "it is no JSON object with log, stream and time";
      const time = TIME.test(first.time) ? readTime(first.time, context) : undefined;
      if (time === undefined) return misfit("time", first.time);
      const log = first.log + logs.join("");
      const end = log.endsWith("\r\n") ? -2 : log.endsWith("\n") ? -1 : undefined;
      const values = [time, first.stream, log.slice(0, end), end === undefined || first.partial];
      const others = Object.keys(first).filter((name) => !COLUMNS.includes(name));
      if (others.length === 0) return { names: COLUMNS, values };
      const names = [...COLUMNS, ...others.map((name) => (name === TOKEN ? `${name}_2` : name))];
      return { names, values: [...values, ...others.map((name) => first[name])] };
    },
  };
};
