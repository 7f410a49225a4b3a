import type { JSX } from "preact";

interface TabsProps<Name extends string> {
  label: string;
  titles: Record<Name, string>;
  current: Name;
  onPick(name: Name): void;
}

export function Tabs<Name extends string>({ label, titles, current, onPick }: TabsProps<Name>): JSX.Element {
  const names = Object.keys(titles) as Name[];
  const move = ({ key, currentTarget }: KeyboardEvent): void => {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    const next = (names.indexOf(current) + (key === "ArrowLeft" ? names.length - 1 : 1)) % names.length;
    onPick(names[next]);
    ((currentTarget as HTMLElement).children[next] as HTMLElement).focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label={label} onKeyDown={move}>
      {names.map((name) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-selected={name === current}
          tabIndex={name === current ? 0 : -1}
          onClick={() => onPick(name)}
        >
          {titles[name]}
        </button>
      ))}
    </div>
  );
}
