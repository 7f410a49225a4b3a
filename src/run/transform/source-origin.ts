import { SourceError } from "../../lib/errors.ts";
import type { Lifetime } from "../../lib/lifetime.ts";
import type { Limits } from "../../lib/limits.ts";
import { BatchRoom } from "../../row/batch-room.ts";
import { type EventContext, NO_CONTEXT } from "../../row/event-context.ts";
import type { StepRef } from "../../row/fate.ts";
import type { WarningText } from "../../row/origin.ts";
import type { PageOrigin, Sampled } from "../../row/page.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { Observer } from "../observer.ts";
import type { ColumnWatch } from "./column-watch.ts";
import { messageOfFindings, WarningLog } from "./warning-log.ts";

/** All that a transform knows of its run. */
export interface TransformSettings {
  readonly limits: Readonly<Limits>;
  readonly fileDate: string | Date | undefined;
  /**
   * What the consumer is given. Objects can weigh far more than their JSON.
   * With bytes, no string that is decoded on the way can be kept.
   */
  readonly consumerTakes: "objects" | "lines" | "bytes";
  /** Whether results may, or must, be lines of JSON in place of rows. */
  readonly writesLines: "never" | "fromKernel" | "always";
  /** Whether records that the kernel filters may be only counted, which spares their rows and loses their places. */
  readonly talliesFiltered?: boolean;
  /** How many warnings of each step and code need their text. */
  readonly mostWorded: number;
  /** Nothing holds on to a batch's rows once the next is asked for, so its memory can be used again. */
  readonly reusesPages: boolean;
  readonly lifetime: Pick<Lifetime, "signal" | "yieldIfOverdue">;
  readonly observer: Observer | undefined;
}

export interface SourceLabel {
  readonly name: string | undefined;
  readonly date?: string | Date;
  /** Its own over the run's, or what is wrong with its own. */
  readonly context?: EventContext | string;
  /** For one batch that several messages share: the message of each record. */
  readonly byRecord?: readonly { readonly context: EventContext }[];
  /** No step may offer another date. */
  readonly keepsDate?: boolean;
  /** Chooses among a batch's next finished rows, before any is counted or written. */
  narrow?(rows: readonly PageRow[], endsBatch: boolean): readonly PageRow[];
}

/** What steps can reach from the rows of one source. */
export class SourceOrigin implements PageOrigin {
  readonly name: string | undefined;
  date: string | Date | undefined;
  readonly limits: Readonly<Limits>;
  readonly sharesText: boolean;
  readonly found: Uint8Array;
  readonly room: BatchRoom;
  readonly warnings: WarningLog;

  constructor(
    private readonly source: SourceLabel,
    private readonly settings: TransformSettings,
    private readonly columns: ColumnWatch,
  ) {
    this.name = source.name;
    this.date = settings.fileDate ?? source.date;
    this.limits = settings.limits;
    this.sharesText = settings.consumerTakes === "bytes";
    this.found = columns.found;
    this.room = new BatchRoom(settings.observer !== undefined);
    this.warnings = new WarningLog(settings.mostWorded);
  }

  get context(): EventContext | undefined {
    const { context = NO_CONTEXT, byRecord } = this.source;
    return byRecord || typeof context === "string" ? undefined : context;
  }

  /** A source may have a property of this name for ends of its own, so it is at fault only if a step reads it. */
  contextAt(record: number): EventContext {
    const { context = NO_CONTEXT, byRecord } = this.source;
    if (byRecord) return byRecord[record].context;
    if (typeof context === "string") throw new SourceError("bad_context", this.name, `its context ${context}.`);
    return context;
  }

  get signal(): AbortSignal {
    return this.settings.lifetime.signal;
  }

  warn(step: StepRef, code: string, message: WarningText, at: { readonly line?: number }): void {
    this.settings.observer?.warned?.(step, code, message, at);
    this.warnings.add(step, code, message, at);
  }

  warnOnce(step: StepRef, code: string, findings: ReadonlyMap<string, string>, at: { readonly line?: number }): void {
    this.settings.observer?.warned?.(step, code, messageOfFindings(findings), at);
    this.warnings.addFindings(step, code, findings, at);
  }

  missed(watch: number, row: Sampled): void {
    this.columns.missed(watch, row);
  }

  yieldIfOverdue(): Promise<void> | undefined {
    return this.settings.lifetime.yieldIfOverdue();
  }

  offerDate(date: Date): void {
    if (!this.source.keepsDate) this.date = this.settings.fileDate ?? date;
  }
}
