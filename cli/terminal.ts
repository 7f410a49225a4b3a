/** Control characters other than tab and newline, and the marks that reorder text on screen. */
const UNSAFE = /(?![\t\n])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;
const CLEAR_LINE = "\r\x1b[K";

/** Text that cannot drive a terminal. The escapes are JSON's, so a line of JSON keeps its meaning. */
export function terminalSafe(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Writes a line of a command's result to standard output. */
export function print(text: string): void {
  const stream = listening(process.stdout, onPrintError);
  stream.write(`${stream.isTTY ? terminalSafe(text) : text}\n`);
}

/** What a JSON log says beside a line's text. By default, the level is the text's prefix and the event is the level. */
export interface LogFields {
  level?: "info" | "warning" | "error";
  event?: string;
  [name: string]: unknown;
}

let log: ((text: string, fields?: LogFields) => void) | undefined;

/** Sends what `report` is given to a log, in place of the terminal. */
export function logWith(sink: typeof log): void {
  log = sink;
}

/** Writes a line for people to standard error, over the progress bar if there is one. */
export function report(text: string, fields?: LogFields): void {
  if (log) return void log(text, fields);
  const stream = listening(process.stderr, () => {});
  stream.write(`${stream.isTTY ? CLEAR_LINE : ""}${terminalSafe(text)}\n`);
}

export function reportWarning(text: string, fields?: LogFields): void {
  report(`warning: ${text}`, fields);
}

function listening(stream: NodeJS.WriteStream, onError: (error: Error) => void): NodeJS.WriteStream {
  return stream.listenerCount("error") > 0 ? stream : stream.on("error", onError);
}

function onPrintError(error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE") return;
  report(`error: cannot write to standard output: ${error.message}`);
  process.exit(1);
}
