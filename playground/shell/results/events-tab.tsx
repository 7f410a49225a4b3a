import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Result, Row } from "../../protocol/results.ts";
import type { Shown } from "../../state/results.ts";
import { showToast } from "../../state/toast.ts";
import { type ListName, list, picked } from "../../state/view.ts";
import { EventTable } from "../../table/event-table.tsx";
import { Empty } from "../../ui/empty.tsx";
import { CountBar } from "./count-bar.tsx";
import { RecordDrawer } from "./record-drawer.tsx";
import { openMenu } from "./step-menu.tsx";
import { StepStrip } from "./step-strip.tsx";
import { WarningList } from "./warning-list.tsx";

type RowList = Exclude<ListName, "warnings">;

const LISTS: Record<RowList, { label: string; none: string; meaning: string }> = {
  written: { label: "Written events", none: "No events", meaning: "The counts above say what became of the records." },
  duplicates: {
    label: "Duplicates",
    none: "No duplicates",
    meaning: "A record is a duplicate if an earlier one had the same token.",
  },
  filtered: {
    label: "Filtered records",
    none: "Nothing was filtered",
    meaning: "Records that a step such as filter drops are listed here.",
  },
  rejected: {
    label: "Rejected records",
    none: "Nothing was rejected",
    meaning: "A record that a step cannot process is listed here, with the reason.",
  },
};

export function EventsTab({ shown }: { shown: Shown }): JSX.Element {
  const { result } = shown;
  return (
    <>
      <StepStrip steps={result.steps} />
      <CountBar shown={shown} />
      {list.value === "warnings" ? (
        <WarningList groups={result.warnings} />
      ) : (
        <Records key={list.value} result={result} name={list.value} />
      )}
      {picked.value && <RecordDrawer shown={shown} {...picked.value} />}
    </>
  );
}

function Records({ result, name }: { result: Result; name: RowList }): JSX.Element {
  const rows = result[name];
  const chosen = picked.value;
  const pickedRow = useMemo(
    () =>
      chosen &&
      rows.rows.find(({ record, item }) => record?.index === chosen.record.index && `${item}` === `${chosen.item}`),
    [rows, chosen],
  );
  if (result.counts.read === 0 && result.failure !== undefined) {
    return <Empty title="The run stopped before it finished a record" />;
  }
  if (result.counts.read === 0) {
    return (
      <Empty title="No records were read">
        <p>
          The file is empty, or the config's first steps find no record in it. “Draft again” guesses how to read it.
        </p>
      </Empty>
    );
  }
  if (rows.rows.length === 0) {
    return (
      <Empty title={LISTS[name].none}>
        <p>{LISTS[name].meaning}</p>
      </Empty>
    );
  }
  const onMenu = name === "written" ? openMenu : undefined;
  return <EventTable label={LISTS[name].label} rows={rows} picked={pickedRow} onPick={pick} onMenu={onMenu} />;
}

function pick({ record, item }: Row): void {
  picked.value = record && { record, item };
  if (!record) showToast({ text: "This row sums up many records. Pick a step before it to follow one of them." });
}
