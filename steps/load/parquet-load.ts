import { loadFileStep } from "../../src/step/declare.ts";

export const parquetLoad = loadFileStep({
  name: "parquet_load",
  summary: "Load each row of a Parquet file as an event.",
  details: `It holds one row group in memory. Pages may be plain or compressed with snappy, gzip, zstd, brotli or LZ4.
Input that is not a local file is first copied to a temporary one. A row's token is the hash of its text, so equal rows
are duplicates. Each row group's pages are checked before any of its rows is read: their sizes, their counts and, if the
writer stored them, their checksums. In a file without checksums, a damaged value goes unnoticed.
A row whose text would pass 512 MiB, the most that Node holds in a string, is rejected as \`record_too_large\`.
An encrypted file fails. The files without rows that Spark and Dask write beside the data give no events: \`_SUCCESS\`,
\`_started_*\`, \`_committed_*\`, \`_metadata\`, \`_common_metadata\` and \`.*.crc\`.

| Parquet type | Value |
|---|---|
| Integers of any width; decimals with no fraction | An exact integer |
| Other decimals | A number up to a precision of 15. In a wider column, exact text: \`"12345678901234567.89"\` |
| Floats | A float; NaN and the infinities become null, with a warning |
| Timestamps and times | ISO 8601 text with six decimals, or nine for nanoseconds and INT96, ending in \`Z\` if the file says that they are UTC. An INT96 outside the years 1 to 9999 gives a \`time_out_of_range\` warning |
| Dates, UUIDs, enums | Text |
| Lists, structs, maps, JSON | Arrays and objects; a map's keys become text |
| Variants | Their value, with decimals as floats and timestamps without \`Z\` |
| Intervals | \`{"months", "days", "milliseconds"}\` |
| Other binary | Base64 text |`,
  params: {},
  examples: [
    {
      input: {
        base64:
          "UEFSMRUAFRQVGCwVAhUAFQYVBgAACiQCAAAAAgEHAAAAFQAVHBUgLBUCFQAVBhUGAAAONAIAAAACAUAS2zljFwYAFQIZPDUAGA1kdWNrZGJfc2NoZW1hFQQAFQIlAhgCaWQlIgAVBCUCGAJhdCUUTIwSHCwAAAAAABYCGRwZLCYAHBUCGRUAGRgCaWQVAhYCFjYWOiYIPBgEBwAAABgEBwAAABYAKAQHAAAAGAQHAAAAEREAAAAmABwVBBkVABkYAmF0FQIWAhY+FkImQjwYCEAS2zljFwYAGAhAEts5YxcGABYAKAhAEts5YxcGABgIQBLbOWMXBgAREQAAABZ0FgImCBZ8ACglRHVja0RCIHZlcnNpb24gdjEuNS4xIChidWlsZCA3ZGJiMmU2KRksHAAAHAAAAPQAAABQQVIx",
        described: "a Parquet file with one row: an integer and a timestamp",
      },
      output: { id: 7, at: "2024-05-01T12:00:00.123456" },
    },
  ],
  build: async () => (await import("../../src/formats/parquet/read.ts")).readParquet,
});
