import { isUtf8 } from "node:buffer";
import { escaped, REPLACEMENT, type Transcoder } from "./transcoder.ts";

/** UTF-8 with U+FFFD in place of whatever is invalid. */
export const repairingUtf8: Transcoder = {
  convert(bytes, last) {
    const whole = last ? bytes : bytes.subarray(0, wholeCharacters(bytes));
    return { utf8: isUtf8(whole) ? whole : Buffer.from(whole.toString()), used: whole.length };
  },
  encode: (text) => Buffer.from(text),
};

/** The length of UTF-8 `bytes` without a last character that is cut short. */
export function wholeCharacters(bytes: Uint8Array): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < Math.clz32(~byte << 24) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** UTF-16 or UTF-32, by the bytes in a unit. Written out because no decoder at hand says where the input was bad. */
export function wideTranscoder(width: 2 | 4, littleEndian: boolean, replace: boolean): Transcoder {
  return {
    convert(bytes, last) {
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      const output = Buffer.allocUnsafe(bytes.length * 3 + 4);
      let size = 0;
      let at = 0;
      while (at < bytes.length) {
        const left = bytes.length - at;
        let length: number = width;
        let point = -1;
        if (left >= width) point = width === 2 ? view.getUint16(at, littleEndian) : view.getUint32(at, littleEndian);
        if (width === 2 && point >= 0xd800 && point < 0xdc00) {
          const low = left >= 4 ? view.getUint16(at + 2, littleEndian) : -1;
          if (low >> 10 === 0x37) point = 0x10000 + ((point & 0x3ff) << 10) + (low & 0x3ff);
          if (low < 0 || point > 0xffff) length = 4;
        }
        if (left < length && !last) break;
        const end = at + Math.min(length, left);
        if (point >= 0 && point <= 0x10ffff && point >> 11 !== 0x1b) size = writeUtf8(output, size, point);
        else if (replace) size = output.writeUIntLE(REPLACEMENT, size, 3);
        else for (; at < end; at++) size = output.writeUIntLE(escaped(bytes[at]), size, 3);
        at = end;
      }
      return { utf8: output.subarray(0, size), used: at };
    },
    encode(text) {
      if (width === 2) return littleEndian ? Buffer.from(text, "utf16le") : Buffer.from(text, "utf16le").swap16();
      const output = Buffer.allocUnsafe(text.length * 4);
      let size = 0;
      for (const character of text) size = output.writeUInt32LE(character.codePointAt(0) as number, size);
      return littleEndian ? output.subarray(0, size) : output.subarray(0, size).swap32();
    },
  };
}

function writeUtf8(output: Buffer, start: number, point: number): number {
  if (point < 0x80) {
    output[start] = point;
    return start + 1;
  }
  const trailing = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  output[start] = (0xff80 >> trailing) | (point >> (6 * trailing));
  for (let at = 1; at <= trailing; at++) output[start + at] = 0x80 | ((point >> (6 * (trailing - at))) & 0x3f);
  return start + trailing + 1;
}
