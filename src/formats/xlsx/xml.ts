import { TextDecoder } from "node:util";
import { SaxesParser } from "saxes";
import { messageOf } from "../../lib/errors.ts";
import { Pacer } from "../../lib/event-loop.ts";
import { DEFAULT_LIMITS } from "../../lib/limits.ts";
import type { Reading } from "../../sources/source.ts";
import { Damage } from "../damage.ts";

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Elements are named without their prefix, which differs among writers. */
export interface XmlHandler {
  open(name: string, attributes: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

const DEEPEST = 64;
const MOST_ATTRIBUTES = 1000;
const PIECE_BYTES = 1 << 16;
/** At each of these the parser may join one more piece to the text that it is in, and a piece takes over 60 bytes. */
const JOINTS = /[\t\n\r&?\]-]/g;
const MOST_JOINTS = 1 << 20;

export const isTrue = (text = "") => text.trim() === "1" || text.trim() === "true";

export const localName = (name: string) => name.slice(name.indexOf(":") + 1);

/** Parses a part of a workbook, and yields after each piece, so that the caller can take what the handler has made. */
export async function* parseXml(
  chunks: AsyncIterable<Buffer>,
  handler: XmlHandler,
  { limits, signal }: Reading,
): AsyncGenerator<void> {
  const parser = new SaxesParser({ position: false, xmlns: false } as const);
  const longest = 2 * Math.max(limits.recordBytes, DEFAULT_LIMITS.recordBytes);
  // The parser holds the open elements, and the tag or text that it is in.
  let [depth, attributeCount, bytesSinceTag, joints] = [0, 0, 0, 0];
  /** For each depth, about the bytes that the open elements' tags take. */
  const heldBytes = [0];
  parser.on("attribute", () => {
    if (++attributeCount > MOST_ATTRIBUTES) throw new Damage("corrupt", "an XML element has too many attributes");
  });
  parser.on("opentag", ({ name, attributes }) => {
    if (++depth > DEEPEST) throw new Damage("corrupt", "its XML is nested too deep");
    heldBytes[depth] = heldBytes[depth - 1] + bytesSinceTag;
    if (heldBytes[depth] > longest) throw new Damage("unsupported", "its XML has tags that are too long");
    attributeCount = bytesSinceTag = joints = 0;
    handler.open(localName(name), attributes);
  });
  parser.on("closetag", ({ name }) => {
    depth--;
    bytesSinceTag = joints = 0;
    handler.close?.(localName(name));
  });
  for (const event of ["text", "cdata"] as const) parser.on(event, (text: string) => handler.text?.(text));

  const pacer = new Pacer();
  let decoder: TextDecoder | undefined;
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder({ 255: "utf-16le", 254: "utf-16be" }[chunk[0]] ?? "utf-8", { fatal: true });
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const piece = chunk.subarray(at, at + PIECE_BYTES);
      if (bytesSinceTag > 0) joints += piece.toString("latin1").match(JOINTS)?.length ?? 0;
      if (joints > MOST_JOINTS)
        throw new Damage("unsupported", "a cell has over a million line ends, dashes or escapes");
      bytesSinceTag += piece.length;
      if (bytesSinceTag > longest)
        throw new Damage("unsupported", "a cell is too large even to skip. Raise limits.recordBytes");
      const damage = damageIn(() => parser.write(decoder?.decode(piece, { stream: true }) ?? ""));
      yield;
      if (damage) throw damage;
      await pacer.yieldToEventLoop();
      signal.throwIfAborted();
    }
  }
  const damage = damageIn(() => parser.close());
  if (damage) throw damage;
}

function damageIn(parse: () => void): Damage | undefined {
  try {
    parse();
    return undefined;
  } catch (error) {
    return error instanceof Damage ? error : new Damage("corrupt", `bad XML: ${messageOf(error).slice(0, 100)}`);
  }
}
