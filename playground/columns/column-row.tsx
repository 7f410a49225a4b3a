import type { JSX } from "preact";
import { percent } from "../../authoring/profile/wording.ts";
import { grouped } from "../../src/lib/count-text.ts";
import type { MenuTarget } from "../menu/target.ts";
import type { JsonText } from "../protocol/results.ts";
import type { ColumnSummary } from "../protocol/summary.ts";
import { Icon } from "../ui/icon.tsx";
import { ValueText } from "../values/value-text.tsx";
import { visibleText } from "../values/visible.ts";
import { CommonValues } from "./common-values.tsx";
import { Histogram } from "./histogram.tsx";

/** So few numbers, such as HTTP statuses, are labels rather than amounts. */
const FEW_NUMBERS = 10;

interface Props {
  column: ColumnSummary;
  /** Whether the row of the column that holds it is above it, so that its own key is name enough. */
  isUnderParent: boolean;
  onMenu(target: MenuTarget): void;
}

export function ColumnRow({ column, isUnderParent, onMenu }: Props): JSX.Element {
  const { path, types, nullShare, distinct, isDistinctExact, min, max, isUnreachable } = column;
  const name = visibleText(column.name) || '""';
  const ownKey = column.name.endsWith("[]") && path.at(-1) === "*" ? "[ ] items" : visibleText(`${path.at(-1)}`);
  const total = countOf(column);
  const openMenu = (button: HTMLElement, value?: JsonText) =>
    onMenu({ column: path, value, types: types.map(({ type }) => type), anchor: button.getBoundingClientRect() });

  return (
    <tr style={{ "--depth": isUnderParent ? path.length - 1 : 0 }}>
      <th scope="row" aria-label={name}>
        <button
          type="button"
          class="column-name"
          title={isUnreachable ? `${name}: no step can name a key "*" inside a column` : name}
          aria-label={`Menu of ${name}`}
          aria-haspopup="menu"
          disabled={isUnreachable}
          onClick={({ currentTarget }) => openMenu(currentTarget)}
        >
          <span>{isUnderParent ? ownKey || '""' : name}</span>
          {!isUnreachable && <Icon name="down" size={14} />}
        </button>
      </th>
      <td>
        {types.length === 0 && <span class="soft">null</span>}
        {types.map(({ type, count }) => (
          <div key={type}>
            {type} {types.length > 1 && <span class="soft">{percent(count / total)}</span>}
          </div>
        ))}
      </td>
      <td class={nullShare === 0 ? "is-count soft" : "is-count"}>{percent(nullShare)}</td>
      <td class="is-count">{distinct > 0 && `${isDistinctExact ? "" : "≈ "}${grouped(distinct)}`}</td>
      <td>
        {min !== undefined && <Bound json={min} />}
        {max !== undefined && max !== min && <Bound json={max} />}
      </td>
      <td>
        <Values column={column} onMenu={isUnreachable ? undefined : openMenu} />
      </td>
    </tr>
  );
}

function Bound({ json }: { json: JsonText }): JSX.Element {
  return (
    <div class={json[0] === '"' ? "bound" : "bound is-whole"} title={visibleText(json)}>
      <ValueText json={json} />
    </div>
  );
}

function Values({ column, onMenu }: { column: ColumnSummary; onMenu?(button: HTMLElement, value?: JsonText): void }) {
  const { histogram, commonest, distinct } = column;
  const total = countOf(column);
  if (histogram && distinct > FEW_NUMBERS && 2 * countOf(column, "int", "float") >= total)
    return <Histogram bins={histogram} areWhole={countOf(column, "float") === 0} />;
  if (commonest.length > 0) return <CommonValues values={commonest} total={total} onMenu={onMenu} />;
  return distinct > 0 ? <span class="soft">{distinct === total ? "All different" : "No common value"}</span> : null;
}

/** How many of its values have one of some types, or any type. */
function countOf({ types }: ColumnSummary, ...wanted: string[]): number {
  return types.reduce((sum, { type, count }) => sum + (wanted.length === 0 || wanted.includes(type) ? count : 0), 0);
}
