import type { JSX } from "preact";
import { counted, grouped } from "../../../src/lib/count-text.ts";
import { isRunning, runAgain, type Shown, shown, staleness } from "../../state/results.ts";
import { SAMPLE_SIZES, sampleSize, type Tab, tab } from "../../state/view.ts";
import { Empty } from "../../ui/empty.tsx";
import { Icon } from "../../ui/icon.tsx";
import { Notice } from "../../ui/notice.tsx";
import { Tabs } from "../../ui/tabs.tsx";
import { ColumnsTab } from "./columns-tab.tsx";
import { EventsTab } from "./events-tab.tsx";
import { SqlTab } from "./sql-tab.tsx";
import { StepMenu } from "./step-menu.tsx";

const TITLES: Record<Tab, string> = { events: "Events", columns: "Columns", sql: "SQL" };

export function ResultsPane(): JSX.Element {
  const current = shown.value;
  const pickTab = (name: Tab): void => {
    tab.value = name;
  };
  return (
    <section class="pane results-pane" aria-label="Results" aria-busy={isRunning.value}>
      <div class="bar results-bar">
        <Tabs label="Views" titles={TITLES} current={tab.value} onPick={pickTab} />
        {current && staleness.value && <StaleNote isBroken={staleness.value.failure === undefined} />}
        <span class="spacer" />
        {current && <SampleNote shown={current} />}
      </div>
      {current ? <Results shown={current} /> : <NoResults />}
    </section>
  );
}

function Results({ shown }: { shown: Shown }): JSX.Element {
  const stale = staleness.value;
  return (
    <>
      {stale?.failure !== undefined && (
        <Notice tone="bad" text={stale.failure}>
          <TryAgain />
        </Notice>
      )}
      {!stale && shown.result.failure !== undefined && <Notice tone="bad" text={shown.result.failure} />}
      <div class={stale ? "pane tab-panel stale" : "pane tab-panel"} role="tabpanel" aria-label={TITLES[tab.value]}>
        {tab.value === "events" && <EventsTab shown={shown} />}
        {tab.value === "columns" && <ColumnsTab shown={shown} />}
        {tab.value === "sql" && <SqlTab shown={shown} />}
      </div>
      <StepMenu shown={shown} />
    </>
  );
}

/** It is in the bar, since a config is broken for most of the time that it is typed, and the table should not jump. */
function StaleNote({ isBroken }: { isBroken: boolean }): JSX.Element {
  return (
    <span class="tag bad stale-note" role="status" title="These are the last good results.">
      <Icon name="warning" size={14} />
      <span>Stale: the config {isBroken ? "has an error" : "did not run"}</span>
    </span>
  );
}

function NoResults(): JSX.Element {
  const stale = staleness.value;
  if (!stale) return <Empty title="Running the config…" />;
  if (stale.failure === undefined) {
    return (
      <Empty title="The config has an error">
        <p>It is marked in the editor. The events appear here once it is mended.</p>
      </Empty>
    );
  }
  return (
    <Empty title="The config did not run">
      <p role="alert">{stale.failure}</p>
      <TryAgain />
    </Empty>
  );
}

function TryAgain(): JSX.Element {
  return (
    <button type="button" class="button" onClick={runAgain}>
      Try again
    </button>
  );
}

/** How much of the file was read. A narrow bar shows only the gist. */
function extentOf({ counts, isWhole, failure }: Shown["result"]): [gist: string, detail: string] {
  const records = counted(counts.read, "record");
  if (isWhole) return ["The whole file", `: ${records}`];
  return failure === undefined ? ["A sample", `: the first ${records}`] : ["Stopped", ` after ${records}`];
}

function SampleNote({ shown: { result } }: { shown: Shown }): JSX.Element {
  const [gist, detail] = extentOf(result);
  const resize = ({ currentTarget }: Event): void => {
    sampleSize.value = Number((currentTarget as HTMLSelectElement).value);
  };
  return (
    <>
      <span class={result.isWhole ? "soft" : "tag warn"} title={gist + detail}>
        {gist}
        <span class="sample-detail">{detail}</span>
      </span>
      {(!result.isWhole || result.counts.read > SAMPLE_SIZES[0]) && (
        <select class="field" aria-label="Sample size" value={sampleSize.value} onChange={resize}>
          {SAMPLE_SIZES.map((size) => (
            <option key={size} value={size}>
              Up to {grouped(size)}
            </option>
          ))}
        </select>
      )}
    </>
  );
}
