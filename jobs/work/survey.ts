import { partitioningOf } from "../../src/output/partitions/partitioning.ts";
import { PartitionRouter } from "../../src/output/partitions/router.ts";
import { SchemaInference } from "../../src/output/schema/infer.ts";
import type { TableSchema } from "../../src/output/schema/types.ts";
import { formatOf } from "../layout.ts";
import type { JobSettings } from "../ledger.ts";

export type Warn = (code: string, message: string) => void;

/** Finds the folders and the schema that some events need, and throws if they cannot be written. */
export class Survey {
  private hasEvents = false;

  /** `schema` says whether the events have one already, and where it came from. */
  static async start(settings: JobSettings, schema: "declared" | "known" | undefined): Promise<Survey> {
    const format = formatOf(settings);
    const partitioning = partitioningOf(settings);
    return new Survey(
      partitioning && (await PartitionRouter.open({ ...partitioning, format, isDeclared: schema === "declared" })),
      format.hasSchema && !schema ? await SchemaInference.start(settings.times) : undefined,
    );
  }

  private constructor(
    private readonly router: PartitionRouter | undefined,
    private readonly inference: SchemaInference | undefined,
  ) {}

  /** Takes whole lines. */
  add(lines: Buffer): void {
    const { router, inference } = this;
    this.hasEvents ||= lines.length > 0;
    if (!router) inference?.add(lines);
    else if (!inference) router.check(lines);
    else for (const [, part] of router.split(lines)) inference.add(part);
  }

  /** The output folder itself is "". `schema` is set if one was inferred. */
  end(warn?: Warn): { folders: string[]; schema: TableSchema | undefined } {
    if (warn) this.router?.report(warn);
    const folders = this.router ? [...this.router.folders] : this.hasEvents ? [""] : [];
    return { folders, schema: this.inference?.schema(warn) };
  }
}
