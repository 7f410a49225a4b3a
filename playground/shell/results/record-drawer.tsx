import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { grouped } from "../../../src/lib/count-text.ts";
import type { RecordRef } from "../../protocol/results.ts";
import { RecordPanel } from "../../record/record-panel.tsx";
import { editor } from "../../state/config.ts";
import { isCurrent, type Shown } from "../../state/results.ts";
import { remembered } from "../../state/storage.ts";
import { useCall } from "../../state/use-call.ts";
import { dialog, picked } from "../../state/view.ts";
import { Empty } from "../../ui/empty.tsx";
import { Icon } from "../../ui/icon.tsx";
import { Splitter } from "../../ui/splitter.tsx";
import { closeRecord } from "../shortcuts.ts";
import { showStep } from "./step-strip.tsx";

const drawerHeight = remembered("record height", 320);

export function placeOf({ line, source }: RecordRef): string {
  return `Line ${grouped(line)}${source === undefined ? "" : ` of ${source}`}`;
}

export function pickRecord(record: RecordRef): void {
  picked.value = { record };
}

export function RecordDrawer({
  shown,
  record,
  item,
}: {
  shown: Shown;
  record: RecordRef;
  item?: number[];
}): JSX.Element {
  const { sample, result } = shown;
  const request = useMemo(() => ({ ...sample, record }), [sample, record]);
  const { reply, failure, isPending } = useCall("trace", request);
  const pickStep = (position: string): void => {
    const step = result.steps.find((each) => each.position === position);
    if (step?.passed !== undefined) showStep(position);
    else if (step?.span && isCurrent.value) editor.current?.reveal(step.span);
  };
  const keep = (): void => {
    dialog.value = "keep";
  };
  return (
    <>
      <Splitter label="Height of the record" size={drawerHeight} of="height" least={120} />
      <section
        class="pane drawer"
        aria-label="Record"
        aria-busy={isPending}
        style={{ height: `${drawerHeight.value}px` }}
      >
        <div class="bar">
          <h2>{placeOf(reply?.record ?? record)}</h2>
          <span class="spacer" />
          <button type="button" class="button" disabled={!isCurrent.value || !reply || isPending} onClick={keep}>
            <Icon name="check" /> Keep as test case
          </button>
          <button type="button" class="button quiet" aria-label="Close record" onClick={closeRecord}>
            <Icon name="close" />
          </button>
        </div>
        {reply ? (
          <RecordPanel journey={reply} item={item} onPickStep={pickStep} onPickRecord={pickRecord} />
        ) : (
          <Empty title={failure === undefined ? "Following the record…" : "The record could not be followed"}>
            <p>{failure}</p>
          </Empty>
        )}
      </section>
    </>
  );
}
