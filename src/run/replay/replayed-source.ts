import { type ObjectItem, valueItem } from "../../formats/object-loader.ts";
import { concatRecords, sliceRecords } from "../../formats/record-lists.ts";
import type { Records } from "../../formats/records.ts";
import { parseJson } from "../../lib/values/parse-json.ts";
import { isObject } from "../../lib/values/value.ts";
import type { Plan } from "../../plan/plan.ts";
import type { EventContext, SavedContext } from "../../row/event-context.ts";
import type { PageRow } from "../../row/page-row.ts";
import { allEffects } from "../../step/effects.ts";
import { isLoadKind } from "../../step/kinds.ts";
import type { ReadingContext } from "../context.ts";
import type { FramedSource } from "../read/open-source.ts";
import { BATCH_BYTES, MOST_BATCH_RECORDS, type RecordBatch } from "../record-batch.ts";
import { ItemChooser, notReplayable } from "./items.ts";
import type { Recoding } from "./recoding.ts";
import { Reframing } from "./reframing.ts";
import { contextToReplay, holding } from "./saved-context.ts";
import { keptLine, type SavedRecord, type SavedReject } from "./saved-rejects.ts";
import { SavedRepeats } from "./saved-repeats.ts";

/** What the user says of rejects that do not hold it themselves. */
export interface ReplayOptions {
  readonly filename?: string;
  readonly fileDate?: string;
  readonly context?: EventContext;
  readonly header?: string;
  /** Where a reject does not say which item it is, every item of its record is replayed. */
  readonly allItems?: boolean;
}

/** Records of one kind that wait to become a batch. */
interface Gathered {
  readonly texts: Records[];
  readonly items: ObjectItem[];
  readonly lines: number[];
  readonly repeats: number[];
  readonly partial: Map<number, SavedRecord>;
  /** The lines of the rejects that stay as they are, if that is what the items are. */
  readonly kept: string[];
  count: number;
  bytes: number;
}

type Kind = "text" | "object" | "kept";

/** The saved rejects of one source, as that source. */
export class ReplayedSource implements FramedSource {
  readonly kind = "framed";
  readonly name: string | undefined;
  readonly date: string | undefined;
  readonly keepsDate: boolean;
  readonly context: EventContext | string;
  readonly savedContext: SavedContext;
  readonly batches: AsyncIterable<RecordBatch>;
  private readonly reframing: Reframing;
  private readonly repeats: SavedRepeats | undefined;
  private readonly gathered: Gathered[] = [];
  private lastKind: Kind | undefined;
  private chooser: ItemChooser | undefined;
  private keptLines: string[] = [];
  private keptTaken = 0;
  private readonly partialByReason = new Map<string, boolean>();

  constructor(
    first: SavedReject,
    records: AsyncIterable<SavedRecord[]>,
    private readonly recoding: Recoding,
    private readonly options: ReplayOptions,
    private readonly plan: Plan,
    private readonly run: ReadingContext,
  ) {
    this.name = first.source ?? options.filename;
    this.date = first.date ?? options.fileDate;
    this.keepsDate = this.date !== undefined;
    this.savedContext = first;
    this.repeats = plan.repeatCount ? new SavedRepeats() : undefined;
    this.context = contextToReplay(first, options.context, plan);
    const { header = options.header, header_line, delimiter } = first;
    this.reframing = new Reframing(this.name, { header, header_line, delimiter }, recoding, plan, run, {
      add: (texts, partial) => this.addTexts(texts, partial),
      keep: (saved, reason) => this.addKept(saved, reason),
    });
    this.batches = this.read(records);
  }

  get framing(): FramedSource["framing"] {
    return this.reframing.framing;
  }

  codec(): string {
    return this.recoding.codec();
  }

  narrow(rows: readonly PageRow[], endsBatch: boolean): readonly PageRow[] {
    return this.chooser?.narrow(rows, endsBatch) ?? rows;
  }

  takeKeptLine(): string | undefined {
    return this.keptLines[this.keptTaken++];
  }

  private async *read(records: AsyncIterable<SavedRecord[]>): AsyncGenerator<RecordBatch> {
    for await (const some of records) {
      for (const saved of some) {
        this.add(saved);
        while (this.gathered.length > 1) yield this.nextBatch();
      }
    }
    this.reframing.flush();
    while (this.gathered.length > 0) yield this.nextBatch();
  }

  private add(saved: SavedRecord): void {
    const [first] = saved;
    const { load, takesObjects } = this.plan;
    if (first.truncated && first.raw === "") {
      this.reframing.keep(saved, "the reject stands for a whole source that could not be read. Read the source again.");
    } else if (first.truncated) {
      this.reframing.keep(
        saved,
        "the reject holds only the start of its record. Read the source again with a higher --limit.",
      );
    } else if (first.derived) {
      this.reframing.keep(
        saved,
        "a run-wide step or a later one rejected it, so it is no record. Run the source again.",
      );
    } else if (first.continued) {
      this.reframing.keep(saved, "the reject that holds its record is missing from before it.");
    } else if (takesObjects || load?.kind === "loadFile") this.addObject(saved);
    else {
      this.repeats?.note(first);
      this.reframing.add(saved, this.isPartial(first));
    }
  }

  /** Whether some events of the record may have been delivered. */
  private isPartial({ item, whole, step, position }: SavedReject): boolean {
    if (item) return true;
    if (whole || this.options.allItems) return false;
    const reason = `${position} ${step}`;
    const isPartial = this.partialByReason.get(reason) ?? mayFollowExplode(step, position, this.plan);
    this.partialByReason.set(reason, isPartial);
    return isPartial;
  }

  private addObject(saved: SavedRecord): void {
    const [first] = saved;
    // What the load step could not read is only described in `raw`.
    const event = first.step === (this.plan.load?.name ?? "input") ? undefined : objectIn(first, this.run);
    if (!event) {
      this.addKept(saved, "the reject does not hold its row as the source had it.");
      return;
    }
    const batch = this.gatheredFor("object");
    if (this.isPartial(first)) batch.partial.set(batch.count, saved);
    addItem(batch, valueItem(event), first);
  }

  private addKept(saved: SavedRecord, reason: string): void {
    for (const reject of saved) {
      const batch = this.gatheredFor("kept");
      batch.kept.push(this.keptLine(reject, reason));
      addItem(batch, { fault: notReplayable(reason), raw: "" }, reject);
    }
  }

  private keptLine(reject: SavedReject, reason: string): string {
    return keptLine(this.run.options.redact ? { ...reject, ...holding(reject, () => false) } : reject, reason);
  }

  private addTexts(texts: Records, partial: SavedRecord | undefined): void {
    for (let from = 0; from < texts.count; from += MOST_BATCH_RECORDS) {
      const some = sliceRecords(texts, from, Math.min(texts.count, from + MOST_BATCH_RECORDS));
      const batch = this.gatheredFor("text");
      if (partial) batch.partial.set(batch.count, partial);
      batch.texts.push(some);
      if (this.repeats) batch.repeats.push(...this.repeats.numbersOf(some));
      batch.count += some.count;
      batch.bytes += some.bytes.length;
    }
  }

  private gatheredFor(kind: Kind): Gathered {
    const last = this.gathered.at(-1);
    if (last && kind === this.lastKind && last.count < MOST_BATCH_RECORDS && last.bytes < BATCH_BYTES.rows) return last;
    const next = { texts: [], items: [], lines: [], repeats: [], partial: new Map(), kept: [], count: 0, bytes: 0 };
    this.gathered.push(next);
    this.lastKind = kind;
    return next;
  }

  /** A run settles all of one batch before it asks for the next. */
  private nextBatch(): RecordBatch {
    const { texts, items, lines, repeats, partial, kept } = this.gathered.shift() as Gathered;
    this.keptLines = kept;
    this.keptTaken = 0;
    this.chooser = new ItemChooser(partial, (saved, reason) => {
      for (const reject of saved) kept.push(this.keptLine(reject, reason));
    });
    if (items.length > 0) return { kind: "objects", items, lineOf: (index) => lines[index] };
    const { explainInvalid } = this.recoding;
    const records = { ...concatRecords(texts), repeats: this.repeats && Float64Array.from(repeats) };
    const layout = this.framing?.layoutOf?.(records) ?? this.framing?.layout?.();
    return { kind: "text", records, layout, explainInvalid };
  }
}

function addItem(batch: Gathered, item: ObjectItem, { line, raw, raw_base64 }: SavedReject): void {
  batch.items.push(item);
  batch.lines.push(line);
  batch.count++;
  batch.bytes += (raw ?? raw_base64 ?? "").length;
}

function objectIn({ raw = "" }: SavedReject, { limits }: ReadingContext) {
  try {
    const value = parseJson(raw, { depth: limits.depth });
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** For a reject that does not say: whether the step that made it may have come after an explode. */
function mayFollowExplode(name: string, position: string, { effects }: Plan): boolean {
  const steps = [...allEffects(effects)];
  const explodeAt = steps.findIndex(({ setsKey }) => setsKey === "fromItem");
  // A load step and an explode must come before any step that rejects an item.
  if (explodeAt < 0 || /^[12]$/.test(position)) return false;
  const isNamed = (step: (typeof steps)[number]) => step.name === name;
  if (steps.slice(explodeAt + 1).some(isNamed)) return !steps.some((step) => isNamed(step) && isLoadKind(step.kind));
  return name !== "decode" && !steps.slice(0, explodeAt + 1).some(isNamed);
}
