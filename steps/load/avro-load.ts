import { loadFileStep } from "../../src/step/declare.ts";

export const avroLoad = loadFileStep({
  name: "avro_load",
  summary: "Load each record of an Avro container file as an event.",
  details: `The file streams, and is read with the schema in its header. Blocks may be plain or compressed with deflate,
snappy, zstandard or bzip2. Files that were joined are all read. A record's token is the hash of its text, so equal
records are duplicates, and its line is its number in the file. Markers such as \`_SUCCESS\` give no events.

Damage ends the source after the records before it. A block of up to 4 MiB with a wrong sync marker gives none of its
records, and nor does a snappy block that is cut short. Plain and deflate blocks have no checksum, so a damaged value
may go unnoticed. The format has no end mark, so a file that is cut exactly between two blocks looks whole.
A record past \`limits.recordBytes\` or \`limits.depth\` is rejected without its text.

| Avro type | Value |
|---|---|
| \`int\`, \`long\` | An exact integer |
| \`float\`, \`double\` | A float; NaN and the infinities become null, with a warning |
| \`string\`, \`enum\`, \`uuid\`, \`date\` | Text |
| \`record\`, \`map\`, \`array\` | Objects and arrays |
| A union | Its branch's value, with no wrapper |
| Timestamps and times | ISO 8601 text with six decimals, or nine for nanoseconds. A timestamp ends in \`Z\` unless it is local |
| \`decimal\` | An exact integer if it has no fraction; else a number up to a precision of 15, and exact text above |
| \`big-decimal\` | Exact text |
| \`duration\` | \`{"months", "days", "milliseconds"}\` |
| Other \`bytes\` and \`fixed\` | Base64 text |
| Any other logical type | The value of its base type |`,
  params: {},
  examples: [
    {
      input: {
        base64:
          "T2JqAQQUYXZyby5jb2RlYwhudWxsFmF2cm8uc2NoZW1hsAJ7InR5cGUiOiAicmVjb3JkIiwgIm5hbWUiOiAiZSIsICJmaWVsZHMiOiBbeyJuYW1lIjogImlkIiwgInR5cGUiOiAibG9uZyJ9LCB7Im5hbWUiOiAiYXQiLCAidHlwZSI6IHsidHlwZSI6ICJsb25nIiwgImxvZ2ljYWxUeXBlIjogInRpbWVzdGFtcC1taWxsaXMifX1dfQB2x1C6INTL0C1NT84ZIVc4Ag4O9vm0wOZjdsdQuiDUy9AtTU/OGSFXOA==",
        described: "an Avro file with one record: a long and a timestamp",
      },
      output: { id: 7, at: "2024-05-01T12:00:00.123000Z" },
    },
  ],
  build: async () => (await import("../../src/formats/avro/read.ts")).readAvro,
});
