import { isSpace } from "./extent.ts";

/** A space stands for any amount of white space. */
const OPENING = Buffer.from('{ "records" : [');
const INITIAL = OPENING.indexOf("r");

export const NO_WRAPPER = -1;
const NEEDS_MORE = -2;

/** Tells, across chunks, whether an object opens as `{"Records": [` or `{"records": [`. */
export class WrapperProbe {
  private matched = 0;

  /** The place just after the bracket, `NO_WRAPPER` or `NEEDS_MORE`. */
  scan(chunk: Buffer, from: number): number {
    let { matched } = this;
    this.matched = 0;
    for (let at = from; at < chunk.length; at++) {
      if (OPENING[matched] === 0x20) {
        if (isSpace(chunk[at])) continue;
        matched++;
      }
      if ((matched === INITIAL ? chunk[at] | 0x20 : chunk[at]) !== OPENING[matched]) return NO_WRAPPER;
      if (++matched === OPENING.length) return at + 1;
    }
    this.matched = matched;
    return NEEDS_MORE;
  }
}
