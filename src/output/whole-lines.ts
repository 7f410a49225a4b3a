const NEWLINE = 10;

/** Cuts a file's chunks again so that each holds whole lines. Only a line that spans chunks is copied. */
export async function* wholeLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let unfinished: Buffer[] = [];
  for await (const chunk of chunks) {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    let start = 0;
    if (end > 0 && unfinished.length > 0) {
      start = chunk.indexOf(NEWLINE) + 1;
      yield Buffer.concat([...unfinished, chunk.subarray(0, start)]);
      unfinished = [];
    }
    if (start < end) yield chunk.subarray(start, end);
    if (end < chunk.length) unfinished.push(chunk.subarray(end));
  }
  if (unfinished.length > 0) yield Buffer.concat(unfinished);
}
