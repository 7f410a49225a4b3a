import { isAscii } from "node:buffer";
import iconv from "iconv-lite";
import { correctionsFor } from "./corrections.ts";
import { escaped, REPLACEMENT, type Transcoder } from "./transcoder.ts";

// iconv-lite loads its codecs on first use. That must be now: later, an ES module bundle has no `require` to give it.
iconv.encodingExists("utf8");

/** How many bytes a character takes, from its first two. */
type Width = (first: number, second: number | undefined) => number;

const shiftJis: Width = (first) => ((first > 0x80 && first < 0xa0) || (first >= 0xe0 && first <= 0xfc) ? 2 : 1);
const double: Width = (first) => (first > 0x80 && first < 0xff ? 2 : 1);

const WIDTHS: Record<string, Width> = {
  shift_jis: shiftJis,
  cp932: shiftJis,
  euc_jp: (first) => (first === 0x8f ? 3 : double(first, 0)),
  gb18030: (first, second = 0) => double(first, 0) * (second >= 0x30 && second <= 0x39 ? 2 : 1),
  gb2312: double,
  gbk: double,
  big5: double,
  cp950: double,
  big5hkscs: double,
  euc_kr: double,
  cp949: double,
};

const ICONV_NAMES: Record<string, string> = { mac_latin2: "maccenteuro", ptcp154: "pt154", kz1048: "rk1048" };

const UNDECODABLE = 1;
const charsets = new Map<string, Charset>();

/**
 * One encoding's characters. iconv-lite turns bad bytes into U+FFFD without saying where they were, so it is asked
 * about one character at a time, and its answers are kept.
 */
class Charset {
  readonly width: Width;
  private readonly iconvName: iconv.Encoding;
  private readonly corrections: Map<number, string>;
  /** By one- or two-byte code: its UTF-8 as a little-endian number, or 0 until asked for. */
  private readonly known: Int32Array;
  private readonly spellings = new Map<string, Buffer>();

  constructor(codec: string) {
    this.width = WIDTHS[codec] ?? (() => 1);
    this.iconvName = (ICONV_NAMES[codec] ?? codec) as iconv.Encoding;
    this.corrections = correctionsFor(codec);
    this.known = new Int32Array(codec in WIDTHS ? 0x10000 : 0x100);
  }

  utf8Of(bytes: Buffer, at: number, length: number): number {
    if (length > 2) return this.lookUp(bytes.subarray(at, at + length));
    const code = length === 1 ? bytes[at] : (bytes[at] << 8) | bytes[at + 1];
    this.known[code] ||= this.lookUp(bytes.subarray(at, at + length));
    return this.known[code];
  }

  encode(text: string): Buffer {
    const spell = (run: string) =>
      run < "\x80" ? Buffer.from(run) : (this.spellings.get(run) ?? iconv.encode(run, this.iconvName));
    return Buffer.concat(text.match(/\p{ASCII}+|./gsu)?.map(spell) ?? []);
  }

  private lookUp(code: Buffer): number {
    const corrected = this.corrections.get(code.readUIntBE(0, code.length));
    const text = corrected ?? iconv.decode(code, this.iconvName, { stripBOM: false });
    const utf8 = Buffer.from(text);
    const isBad = text.includes("\ufffd") && !iconv.encode(text, this.iconvName).equals(code);
    if (isBad || (text === "\ufffd" && code.length < 4) || utf8.length > 4) return UNDECODABLE;
    if (code.length <= 2) this.spellings.set(text, Buffer.from(code));
    return utf8.readUIntLE(0, utf8.length) | 0;
  }
}

/** For any encoding that extends ASCII. After a bad byte, decoding resumes at the next one, as in Python. */
export function legacyTranscoder(codec: string, replace: boolean): Transcoder {
  const charset = charsets.get(codec) ?? new Charset(codec);
  charsets.set(codec, charset);
  return {
    convert(bytes, last) {
      if (isAscii(bytes)) return { utf8: bytes, used: bytes.length };
      const output = Buffer.allocUnsafe(bytes.length * 3);
      let size = 0;
      let at = 0;
      while (at < bytes.length) {
        const first = bytes[at];
        if (first < 0x80) {
          output[size++] = bytes[at++];
          continue;
        }
        const length = charset.width(first, bytes[at + 1]);
        const isWhole = at + length <= bytes.length;
        if (!isWhole && !last) break;
        let utf8 = isWhole ? charset.utf8Of(bytes, at, length) : UNDECODABLE;
        at += utf8 === UNDECODABLE ? 1 : length;
        if (utf8 === UNDECODABLE) utf8 = replace ? REPLACEMENT : escaped(first);
        for (; utf8 !== 0; utf8 >>>= 8) output[size++] = utf8;
      }
      return { utf8: output.subarray(0, size), used: at };
    },
    encode: (text) => charset.encode(text),
  };
}
