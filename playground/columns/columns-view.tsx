import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { counted, grouped } from "../../src/lib/count-text.ts";
import type { MenuTarget } from "../menu/target.ts";
import type { Summary } from "../protocol/summary.ts";
import { Empty } from "../ui/empty.tsx";
import { ColumnRow } from "./column-row.tsx";
import { EventsOverTime } from "./over-time.tsx";

/** Rows are drawn so many at a time, as the list is scrolled. */
const BATCH = 60;

interface Props {
  summary: Summary;
  onTimeColumn(name: string): void;
  onMenu(target: MenuTarget): void;
}

export function ColumnsView({ summary, onTimeColumn, onMenu }: Props): JSX.Element {
  const { columns, columnsLeftOut, events, eventsLeftOut } = summary;
  const [search, setSearch] = useState("");
  const [drawn, setDrawn] = useState(BATCH);
  if (columns.length === 0)
    return (
      <Empty title={events === 0 ? "No events to describe" : "No columns"}>
        <p>{events === 0 ? "No record of the sample gets this far as an event." : "The events hold only a token."}</p>
      </Empty>
    );

  const wanted = search.trim().toLowerCase();
  const found = columns.filter(({ name }) => name.toLowerCase().includes(wanted));
  const onSearch = ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
    setSearch(currentTarget.value);
    setDrawn(BATCH);
  };
  return (
    <div class="columns-view">
      <EventsOverTime summary={summary} onTimeColumn={onTimeColumn} />
      <div class="columns-bar">
        <input
          type="search"
          class="field"
          aria-label="Find a column"
          placeholder="Find a column"
          spellcheck={false}
          value={search}
          onInput={onSearch}
        />
        <span class="soft" role="status">
          {wanted && `${grouped(found.length)} of `}
          {counted(columns.length, "column")} in {counted(events, "event")}
          {eventsLeftOut > 0 && `, the first of ${grouped(events + eventsLeftOut)}`}
          {columnsLeftOut > 0 && `. Left out, as too many: about ${counted(columnsLeftOut, "key")}`}
        </span>
      </div>
      {found.length === 0 ? (
        <Empty title="No column has that in its name" />
      ) : (
        <table class="columns-table" aria-label="Columns" aria-rowcount={found.length + 1}>
          <thead>
            <tr>
              <th scope="col">Column</th>
              <th scope="col">Types</th>
              <th scope="col" class="is-count" title="Null or missing">
                Nulls
              </th>
              <th scope="col" class="is-count">
                Distinct
              </th>
              <th scope="col">Range</th>
              <th scope="col">Values</th>
            </tr>
          </thead>
          <tbody>
            {found.slice(0, drawn).map((column) => (
              <ColumnRow
                key={JSON.stringify([column.name, column.path])}
                column={column}
                isUnderParent={!wanted && column.path.length > 1}
                onMenu={onMenu}
              />
            ))}
          </tbody>
        </table>
      )}
      {found.length > drawn && <MoreRows key={drawn} onNear={() => setDrawn(drawn + BATCH)} />}
    </div>
  );
}

/** Stands after the last row that is drawn, and reports when it comes into view. */
function MoreRows({ onNear }: { onNear(): void }): JSX.Element {
  const marker = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const observer = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && onNear());
    observer.observe(marker.current as HTMLDivElement);
    return () => observer.disconnect();
  }, []);
  return <div class="more-rows" ref={marker} />;
}
