import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { counted } from "../../../src/lib/count-text.ts";
import { SqlEditor } from "../../editor/sql-editor.tsx";
import type { Answer } from "../../protocol/results.ts";
import { knownColumns } from "../../state/columns.ts";
import type { Shown } from "../../state/results.ts";
import { remembered } from "../../state/storage.ts";
import { useCall } from "../../state/use-call.ts";
import { timeColumn } from "../../state/view.ts";
import { EventTable } from "../../table/event-table.tsx";
import { Empty } from "../../ui/empty.tsx";
import { Icon } from "../../ui/icon.tsx";
import { MOD } from "../../ui/keys.ts";
import { Notice } from "../../ui/notice.tsx";
import { ProgressBar } from "../../ui/progress-bar.tsx";

const sql = remembered("query", "SELECT COUNT(*) AS events\nFROM events");
/** A question of the whole file holds for one config. After an edit it is asked of the sample, which is quick. */
const asked = signal<{ sql: string; input: string; wholeWith?: string } | undefined>(undefined);

export function SqlTab({ shown: { sample, result } }: { shown: Shown }): JSX.Element {
  const question = asked.value?.input === sample.input ? asked.value : undefined;
  const time = timeColumn.value;
  const request = useMemo(
    () => question && { ...sample, sql: question.sql, timeColumn: time, isWhole: question.wholeWith === sample.config },
    [sample, question, time],
  );
  const { reply, answered, failure, progress, isPending } = useCall("query", request);
  const ask = (isWhole: boolean): void => {
    asked.value = { sql: sql.value, input: sample.input, wholeWith: isWhole ? sample.config : undefined };
  };
  const write = (text: string): void => {
    sql.value = text;
  };
  return (
    <>
      <div class="pane sql-question">
        <SqlEditor
          text={sql.value}
          problems={reply?.problems ?? []}
          problemsOf={answered?.sql ?? ""}
          columns={knownColumns.value}
          onChange={write}
          onRun={() => ask(false)}
        />
      </div>
      <div class="bar sql-bar">
        <button type="button" class="button primary" title={`${MOD}+Enter`} onClick={() => ask(false)}>
          <Icon name="play" /> Ask
        </button>
        {!result.isWhole && (
          <button type="button" class="button" onClick={() => ask(true)}>
            Ask the whole file
          </button>
        )}
        {reply?.table && !isPending && request && <AnswerNote answer={reply} />}
        {isPending && !request?.isWhole && <span class="soft">Asking…</span>}
      </div>
      {isPending && request?.isWhole ? (
        <Empty title="Reading the whole file…">
          <ProgressBar progress={progress} />
          <button type="button" class="button" onClick={cancel}>
            Cancel
          </button>
        </Empty>
      ) : (
        <div class="pane reply" aria-busy={isPending}>
          <AnswerView answer={request && reply} failure={request && failure} />
        </div>
      )}
    </>
  );
}

function cancel(): void {
  asked.value = undefined;
}

function AnswerNote({ answer: { table, records, isWhole, timeColumn: time } }: { answer: Answer }): JSX.Element {
  const rows = counted((table?.rows.length ?? 0) + (table?.leftOut ?? 0), "row");
  return (
    <span class={isWhole ? "soft" : "tag warn"} role="status">
      {rows}, from {isWhole ? "the whole file" : `only the first ${counted(records, "record")}`}
      {time !== undefined && time !== "__time" && `, with ${time} as __time`}
    </span>
  );
}

function AnswerView({ answer, failure }: { answer?: Answer; failure?: string }): JSX.Element {
  if (failure !== undefined) return <Notice tone="bad" text={failure} />;
  if (!answer) {
    return (
      <Empty title="Ask a question of the result">
        <p>
          The table <code>events</code> holds what the config writes. The language is Druid SQL, as in{" "}
          <code>eventmill query</code>. <kbd>{MOD}+Enter</kbd> asks.
        </p>
      </Empty>
    );
  }
  const { problems, table } = answer;
  return (
    <>
      {problems.map(({ severity, message }) => (
        <Notice key={message} tone={severity === "error" ? "bad" : "warn"} text={message} />
      ))}
      {table?.rows.length === 0 && <Empty title="The answer has no rows" />}
      {table && table.rows.length > 0 && <EventTable label="Answer" rows={table} />}
    </>
  );
}
