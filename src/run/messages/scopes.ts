import { scopedKeys } from "../../dedupe/scope.ts";
import { KEY_WORDS } from "../../dedupe/store.ts";
import type { PageRow } from "../../row/page-row.ts";
import { RowBatch } from "../transform/event-batch.ts";

/**
 * Gives each row the key that its scope has in a store, and leaves its token. One tracker without a scope can then serve
 * all of a call's tenants, with one lease: a lease for each could deadlock with another call's.
 */
export function applyScopes(rows: readonly PageRow[], scopeOf: (row: PageRow) => string | undefined): void {
  const byScope = new Map<string, PageRow[]>();
  for (const row of rows) {
    const scope = scopeOf(row);
    if (scope !== undefined && !byScope.get(scope)?.push(row)) byScope.set(scope, [row]);
  }
  for (const [scope, some] of byScope) {
    const words = new Int32Array(scopedKeys(scope, new RowBatch(some).keys()).buffer);
    for (const [index, row] of some.entries()) row.takeKey(words, KEY_WORDS * index);
  }
}
