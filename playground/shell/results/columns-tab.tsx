import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { ColumnsView } from "../../columns/columns-view.tsx";
import type { Shown } from "../../state/results.ts";
import { useCall } from "../../state/use-call.ts";
import { timeColumn } from "../../state/view.ts";
import { Empty } from "../../ui/empty.tsx";
import { openMenu } from "./step-menu.tsx";
import { StepStrip } from "./step-strip.tsx";

function chooseTimeColumn(name: string): void {
  timeColumn.value = name;
}

export function ColumnsTab({ shown: { result, sample, at } }: { shown: Shown }): JSX.Element {
  const chosen = timeColumn.value;
  const request = useMemo(() => ({ ...sample, at, timeColumn: chosen }), [sample, at, chosen]);
  const { reply, failure, isPending } = useCall("summarize", request);
  return (
    <>
      <StepStrip steps={result.steps} />
      {reply ? (
        <div class="pane reply" aria-busy={isPending}>
          <ColumnsView summary={reply} onTimeColumn={chooseTimeColumn} onMenu={openMenu} />
        </div>
      ) : (
        <Empty title={failure === undefined ? "Looking at the columns…" : "The columns could not be described"}>
          <p>{failure}</p>
        </Empty>
      )}
    </>
  );
}
