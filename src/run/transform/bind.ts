import type { Format } from "../../formats/format.ts";
import { BYTE_WEIGHT } from "../../lib/values/weight.ts";
import type { StepContext } from "../../plan/builder.ts";
import type { Arrangement } from "../../plan/order.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { Operation } from "../../step/builder.ts";
import type { Built } from "../../step/declare.ts";
import { type Link, rejectFor } from "./sequence.ts";
import type { SourceRun } from "./source-context.ts";

/** Everything that happens to a row between loading and dedupe, as operations. */
export function eventLinks({ load, events }: Arrangement): Link[] {
  const links: Link[] = [];
  const add = ({ name, position }: StepContext, built: Operation | undefined): void => {
    if (built) links.push({ name, position, built });
  };
  if (load?.kind === "load") add(load, (load.built as Format).afterLoad);
  if (load?.kind === "loadLine") add(load, load.built as Operation);
  for (const step of events) {
    if (step.kind === "event") add(step, step.built as Operation);
    if (step.kind === "rewrite") add(step, rewriteDumped(step));
    if (step.kind === "load") {
      add(step, reloadDumped(step.built as Format));
      add(step, (step.built as Format).afterLoad);
    }
  }
  return links;
}

/** What a row has still to pass once it has left `step`, which may stand in a branch. `links` is the top level. */
export function linksAfter(step: StepContext, links: readonly Link[]): Link[] {
  // A load step has two links at one position, so a link that is itself in the list is found as such.
  if (links.includes(step as Link)) return links.slice(links.indexOf(step as Link) + 1);
  if (!step.nesting) return links.slice(links.findIndex((link) => link.position === step.position) + 1);
  const { owner, branch } = step.nesting;
  return [...(branch.slice(branch.indexOf(step) + 1) as Link[]), ...linksAfter(owner, links)];
}

/** The line that a row is, or has become. */
export function dumpedLine(row: PageRow): string {
  return row.dumped ?? row.toJson();
}

function rewriteDumped(step: StepContext): Operation {
  return {
    async batch(batch) {
      const rows = batch as readonly PageRow[];
      const source = rows[0].origin as SourceRun;
      const lines = rows.map(dumpedLine);
      let done = 0;
      do {
        for (const line of (step.built as Built["rewrite"])(lines.slice(done), source.readingFor(step))) {
          const row = rows[done++];
          if (typeof line !== "string") rejectFor(line, step, row);
          else {
            row.dumped = line;
            source.growth.weight += BYTE_WEIGHT * line.length;
          }
        }
        await source.yieldIfOverdue();
      } while (done < rows.length && !source.growth.isFull());
      for (const row of rows.slice(done)) source.growth.postpone(row);
    },
  };
}

function reloadDumped({ reload }: Format): Operation {
  return (row) => {
    reload?.(row, dumpedLine(row as PageRow));
    (row as PageRow).dumped = undefined;
  };
}
