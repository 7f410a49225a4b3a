// The byte loops, in AssemblyScript. Offsets that cross to JavaScript are relative to INPUT.
export { continueRow, firstOpenLine, setDialect, splitCsv, unquote } from "./csv";
export { scanJson, scanMembers } from "./json";
export { forgetKeys } from "./keys";
export { scanLines, splitLines } from "./lines";
export { hashBytes, hashRecords } from "./murmur";
export { sha1Prefix } from "./sha1";
export { hasColumn, hasPath, runToCells, runToLines, setBatch } from "./steps/batch";
export { limitDepth } from "./steps/edit-path";
export { allowMisses } from "./steps/row";
export { writeRows } from "./writer";
