import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { EVERY_ITEM, hasWildcard } from "../../src/lib/values/path.ts";
import type { ColumnPath, NewStep, TimeChoice } from "../protocol/summary.ts";
import { Icon } from "../ui/icon.tsx";
import { ValueText } from "../values/value-text.tsx";
import { visibleText } from "../values/visible.ts";
import { type MenuItem, MenuList } from "./menu-list.tsx";
import { type Offer, offersFor } from "./offers.ts";
import { Popup } from "./popup.tsx";
import { RenameForm } from "./rename-form.tsx";
import type { MenuTarget } from "./target.ts";
import { TimeMenu } from "./time-menu.tsx";

interface Props {
  target: MenuTarget;
  timeSteps(signal: AbortSignal): Promise<TimeChoice[]>;
  onAdd(step: NewStep): void;
  onClose(): void;
}

export function ColumnMenu(props: Props): JSX.Element {
  const { column, value, anchor } = props.target;
  return (
    <Popup anchor={anchor} onClose={props.onClose}>
      {/* biome-ignore lint/a11y/noStaticElementInteractions: a click on the heading must not take the focus */}
      <div class="column-menu-heading" onMouseDown={(event) => event.preventDefault()}>
        <strong>{nameOf(column)}</strong>
        {value !== undefined && <ValueText json={value} />}
      </div>
      <Pages key={JSON.stringify([column, value])} {...props} />
    </Popup>
  );
}

/** The list of offers, or in its place the question that one of them asks. */
function Pages({ target, timeSteps, onAdd, onClose }: Props): JSX.Element {
  const { column, value } = target;
  const offers = useMemo(() => offersFor(target), [target]);
  const [asking, setAsking] = useState<"name" | "format">();
  const [lastOpened, setLastOpened] = useState<string>();
  const back = () => setAsking(undefined);
  const add = (step: NewStep) => {
    onAdd(step);
    onClose();
  };
  if (asking === "name") return <RenameForm column={column} onAdd={add} onLeave={back} />;
  if (asking === "format") return <TimeMenu timeSteps={timeSteps} onAdd={add} onLeave={back} onClose={onClose} />;

  const itemOf = (offer: Offer): MenuItem => {
    const { label } = offer;
    if ("step" in offer)
      return { label, aside: <code>{offer.name}</code>, title: offer.step, onPick: () => add(offer.step) };
    const onPick = () => {
      setAsking(offer.asks);
      setLastOpened(label);
    };
    return { label, aside: <Icon name="right" />, opens: offer.asks === "name" ? "dialog" : "menu", onPick };
  };
  const groups = offers.map((group) => group.map(itemOf));
  if (value !== undefined && hasWildcard(column.slice(0, -1)))
    groups.push([
      { label: "Filter by this value", note: "First add an explode step for its array.", isDisabled: true },
    ]);
  const label = `Add a step for ${nameOf(column)}`;
  return <MenuList label={label} groups={groups} startAt={lastOpened} onLeave={onClose} onClose={onClose} />;
}

function nameOf(column: ColumnPath): string {
  const keys = column.map((key, depth) => {
    if (depth === 0) return key;
    return typeof key === "number" ? `[${key}]` : key === EVERY_ITEM ? "[]" : `.${key}`;
  });
  return visibleText(keys.join("")) || '""';
}
