import { counted, grouped } from "../../src/lib/count-text.ts";
import type { Stats } from "../../src/run/stats.ts";

type Counts = Omit<Stats, "bytesRead" | "steps">;

/** "1,204 read: 1,200 written, 3 duplicates, 1 rejected". Counts of zero are left out. */
export function summarize(counts: Counts, outcome = "written"): string {
  const { read, added, emitted, duplicates, filtered, rejected, aggregated = 0, warnings } = counts;
  const fates = [
    `${grouped(emitted)} ${outcome}`,
    aggregated > 0 && `${grouped(aggregated)} aggregated`,
    duplicates > 0 && counted(duplicates, "duplicate"),
    filtered > 0 && `${grouped(filtered)} filtered`,
    rejected > 0 && `${grouped(rejected)} rejected`,
  ];
  const intake = `${counted(read, "record")} read${added > 0 ? `, ${grouped(added)} added` : ""}`;
  return `${intake}: ${fates.filter(Boolean).join(", ")}${warnings > 0 ? `; ${counted(warnings, "warning")}` : ""}`;
}
