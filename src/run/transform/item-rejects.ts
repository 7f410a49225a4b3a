import type { ItemPlace } from "../../row/fate.ts";
import type { PageRow } from "../../row/page-row.ts";

/**
 * Notes in the fate of each rejected exploded event which item it was, since only fates outlive rows. One serves a
 * batch, whose rows it must be given in order.
 */
export class ItemRejects {
  private record = -1;
  /** How many rejects that record has had. */
  private count = 0;

  note(rows: readonly PageRow[]): void {
    for (const row of rows) {
      const { fate, item, record } = row;
      if (item === undefined || fate?.kind !== "rejected") continue;
      if (record !== this.record) this.count = 0;
      this.record = record;
      const indexes: number[] = [];
      let repeatsRaw = true;
      for (let place: ItemPlace | undefined = item; place; place = place.outer) {
        indexes.unshift(place.index);
        repeatsRaw &&= place.repeatsRaw;
      }
      row.fate = { ...fate, item: { indexes, earlierRejects: this.count++, repeatsRaw } };
    }
  }
}
