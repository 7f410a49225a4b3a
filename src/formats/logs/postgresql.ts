// PostgreSQL's stderr log, by the escapes of log_line_prefix. The columns have the names of its csvlog.
import { replaceText } from "../../lib/values/replace-each.ts";
import { getKey } from "../../lib/values/value.ts";
import { SPAN } from "../records.ts";
import { type Continuation, ContinuationJoiner } from "./continuations.ts";
import { type Field, layOut, type Piece, piecesOf } from "./layout.ts";
import { formatOf } from "./layout-reader.ts";
import { PatternError } from "./line-reader.ts";
import type { OpenFormat } from "./log-format.ts";
import type { LogClock } from "./times.ts";
import { exactTime } from "./web-fields.ts";

/** Debian's prefix. It also reads PostgreSQL's own default, which is what stands before its `%q`. */
const DEFAULT_PREFIX = "%m [%p] %q%u@%d ";
const TAB = 9;
/** The server puts a tab after each line end within a message. */
const TAB_LED: Continuation = {
  separator: "\n",
  mayGoOn: () => true,
  continues: ({ bytes, spans }, index) => bytes[spans[SPAN * index]] === TAB,
};

const STAMP = /\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)? (?:[A-Za-z]+|[+-]\d+)/y;
const COMMAND_TAG = /idle in transaction(?: \(aborted\))?|[A-Z]+(?: [A-Z]+\b(?!: {2})){0,20}(?: waiting)?/y;
const BACKEND_TYPE =
  /logical replication [a-z ]{0,20}(?:launcher|worker)|not initialized|[a-z]+ (?:backend|launcher|worker|writer)/y;
/** In `%u@%d`, a user may be an email address, as with the logins of cloud services. */
const BEFORE_LAST_AT = /[\w.+@-]+(?=@)/y;
const ONE_LINE = /^(?!.*: {2})[^\n]*$/;

const FIELDS: Readonly<Record<string, Field>> = {
  a: { name: "application_name", kind: "text", shape: ONE_LINE },
  u: { name: "user_name", kind: "text", shape: ONE_LINE },
  d: { name: "database_name", kind: "text", shape: ONE_LINE },
  r: { name: "connection_from", kind: "word", passes: /[\w.:%-]{1,255}\(\d+\)/y },
  h: { name: "remote_host", kind: "word" },
  L: { name: "local_address", kind: "word" },
  b: { name: "backend_type", kind: "text", passes: BACKEND_TYPE, shape: ONE_LINE },
  p: { name: "process_id", kind: "integer" },
  P: { name: "leader_pid", kind: "integer" },
  i: { name: "command_tag", kind: "text", passes: COMMAND_TAG, shape: ONE_LINE },
  e: { name: "sql_state_code", kind: "word", shape: /^[\dA-Z ]*$/ },
  c: { name: "session_id", kind: "word", shape: /^[\da-f. ]*$/ },
  l: { name: "session_line_num", kind: "integer" },
  v: { name: "virtual_transaction_id", kind: "word", shape: /^[\d/ ]*$/ },
  x: { name: "transaction_id", kind: "integer" },
  Q: { name: "query_id", kind: "integer" },
};

/** The severity is in the server's language. */
const MESSAGE: readonly Piece[] = [
  { name: "error_severity", kind: "text", shape: /^[\p{Lu}\p{Lo}][\p{Lu}\p{Lo}\p{Lm}\d]{0,40}$/u },
  ":  ",
  { name: "message", kind: "message", tidy: (text) => replaceText(text, "\n\t", "\n") },
];

export const postgresql: OpenFormat = (clock, pattern = DEFAULT_PREFIX) => {
  const quoted = /^\s*(?:log_line_prefix\s*=?\s*)?'((?:[^']|'')*)'\s*(?:#.*)?$/.exec(pattern)?.[1];
  const prefix = quoted?.replaceAll("''", "'") ?? pattern;
  let stop: number | undefined;
  const pieces = piecesOf(prefix, /%(-?\d+)?(.?)/g, ({ 1: padding, 2: letter, index }) => {
    if (letter === "q") stop ??= index;
    if (prefix.startsWith("%u@%d", index) && prefix[index + 5] !== "@") return { ...FIELDS.u, passes: BEFORE_LAST_AT };
    return letter === "q" ? "" : letter === "%" ? "%" : padded(fieldOf(letter, clock), Number(padding ?? 0));
  });
  // A process that serves no session stops at %q.
  const forms = stop === undefined ? [pieces] : [pieces.slice(0, 2 * directivesBefore(prefix, stop) + 1), pieces];
  const layouts = forms.map((form) => {
    const last = form.findLast((piece) => piece !== "");
    if (last !== undefined && typeof last !== "string")
      throw new PatternError("it must end with a space or a mark, as must the part before any %q");
    return layOut([...form, ...MESSAGE], { escapes: "none", hasEmptyFields: true });
  });
  return {
    ...formatOf(...layouts),
    layout: undefined,
    stages: ({ recordBytes }) => [new ContinuationJoiner(recordBytes, TAB_LED)],
  };
};

function directivesBefore(prefix: string, index: number): number {
  return prefix.slice(0, index).match(/%(?:-?\d+)?./g)?.length ?? 0;
}

function fieldOf(letter: string, clock: LogClock): Field {
  if (letter === "n") return exactTime("log_time", "epoch_seconds", clock);
  if (letter === "m" || letter === "t" || letter === "s") {
    const read = clock.abbreviated(`%Y-%m-%d %H:%M:%S${letter === "m" ? ".%f" : ""}`);
    return { name: letter === "s" ? "session_start_time" : "log_time", kind: "time", time: { read }, passes: STAMP };
  }
  const field = getKey(FIELDS, letter);
  if (!field) throw new PatternError(`%${letter} is no escape of log_line_prefix`);
  return field;
}

function padded(field: Field, padding: number): Field {
  return padding === 0 ? field : { ...field, width: Math.abs(padding), tidy: (text) => text.trim() };
}
