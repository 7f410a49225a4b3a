import * as v from "valibot";
import { decodePart } from "../../src/formats/decode.ts";
import { codecName, codecSpellings } from "../../src/formats/encodings/names.ts";
import { didYouMean } from "../../src/lib/suggest.ts";
import type { Part, Reading } from "../../src/sources/source.ts";
import { decodeStep } from "../../src/step/declare.ts";
import { described, text } from "../../src/step/params.ts";

export const decode = decodeStep({
  name: "decode",
  summary: "Read the input's bytes as text in a given character encoding.",
  details: `A config without this step reads UTF-8. A BOM is dropped, and decides the encoding when none is given.
Lines end at LF, CRLF or CR. Input given as strings is already decoded, whatever \`encoding\` says.

With or without this step, a line starts after any BOM left by concatenating files. It also starts after any NULs,
which give a warning: logrotate's \`copytruncate\` leaves them, and so can a crash. Later in a line, and within a quoted
CSV field, both are data.

Encodings have Python's names: UTF-8, UTF-16 and UTF-32, \`ascii\`, \`latin-1\` and the rest of ISO 8859, the Windows,
DOS, Mac and KOI8 code pages, \`shift_jis\`, \`cp932\`, \`euc_jp\`, \`gb2312\`, \`gbk\`, \`gb18030\`, \`big5\`, \`cp950\`,
\`big5hkscs\`, \`euc_kr\` and \`cp949\`. The East Asian ones also accept their vendors' extra characters. UTF-7, ISO 2022
and EBCDIC are not supported.`,
  params: {
    encoding: v.optional(text("A Python codec name, such as `cp1252` or `utf-16`. Defaults to the BOM's, or UTF-8.")),
    errors: v.optional(
      described(
        v.picklist(["strict", "replace"]),
        "`strict`, the default, rejects a record that holds invalid bytes; `replace` puts U+FFFD in their place.",
      ),
    ),
  },
  examples: [
    {
      params: { encoding: "cp1252" },
      input: { base64: "Y2Fm6SA1gAo=", described: "`café 5€` in Windows-1252" },
      output: ["café 5€"],
    },
  ],
  build(params, step) {
    const { encoding } = params;
    if (encoding !== undefined && codecName(encoding) === undefined) {
      const hint = didYouMean(encoding.replaceAll("-", "_"), codecSpellings()) || ' Use a name such as "cp1252".';
      step.problem(["encoding"], `unknown or unsupported encoding ${JSON.stringify(encoding)}.${hint}`);
    }
    const work = (part: Part, reading: Reading) => decodePart(part, params, reading);
    return Object.assign(work, { keepsUtf8: codecName(encoding ?? "utf_8") === "utf_8" });
  },
});
