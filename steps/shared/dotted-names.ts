import { labelOf, type Template, templateOf } from "../../src/lib/values/json-nest.ts";
import { dotted } from "../../src/lib/values/path.ts";
import { Column } from "../../src/row/names.ts";

/** More than any `limits.depth` allows. */
const MOST_LEVELS = 2048;
const MOST_REMEMBERED = 32;
/** For the names of one event, in UTF-16 units. */
const LONGEST_REMEMBERED = 8192;

/** A column, and the keys that lead to its value within the object that it goes into. */
export interface DottedName {
  readonly column: Column;
  readonly labels: readonly string[];
}

/** The columns of an event that go into one object. */
export interface DottedGroup {
  readonly target: Column;
  readonly members: DottedName[];
  /** Made once a second event has had the same names, unless two of them meet. */
  template: Template | undefined;
}

/** Sorts an event's columns by the objects that they go into. Events mostly have the same names as a recent one. */
export class DottedNames {
  /** Each with what its members' names start with, less the dot. The longest comes first. */
  private readonly listed: { target: Column; stem: string }[] | undefined;
  private readonly recent: { names: readonly string[]; groups: DottedGroup[]; uses: number }[] = [];

  /** Without `targets`, a name's first key is its object. */
  constructor(
    targets: readonly Column[] | undefined,
    private readonly levels = MOST_LEVELS,
  ) {
    this.listed = targets
      ?.map((target) => ({ target, stem: dotted(target.keys) }))
      .sort((a, b) => b.stem.length - a.stem.length);
  }

  groupsIn(names: readonly string[]): readonly DottedGroup[] {
    const { recent } = this;
    const known = recent.find(
      (each) => each.names.length === names.length && each.names.every((name, at) => name === names[at]),
    );
    if (known && ++known.uses === 2)
      for (const group of known.groups) group.template = templateOf(group.members.map(({ labels }) => labels));
    if (known) return known.groups;
    const groups = this.group(names);
    const isShort = names.reduce((sum, name) => sum + name.length, 0) <= LONGEST_REMEMBERED;
    if (isShort && recent.unshift({ names, groups, uses: 1 }) > MOST_REMEMBERED) recent.pop();
    return groups;
  }

  private group(names: readonly string[]): DottedGroup[] {
    const groups = new Map<string, DottedGroup>();
    for (const name of this.levels > 0 ? names : []) {
      const listed = this.listed?.find(
        ({ stem }) => name === stem || (name[stem.length] === "." && name.startsWith(stem)),
      );
      const stem = this.listed ? listed?.stem : name.split(".", 1)[0];
      if (stem === undefined || stem === name) continue;
      const group = groups.get(stem) ?? {
        target: listed?.target ?? new Column(stem),
        members: [],
        template: undefined,
      };
      groups.set(stem, group);
      group.members.push({ column: new Column(name), labels: this.keysIn(name.slice(stem.length + 1)).map(labelOf) });
    }
    return [...groups.values()];
  }

  /** The last key keeps any further dots. */
  private keysIn(text: string): string[] {
    const keys = text.split(".", Math.min(this.levels, MOST_LEVELS));
    keys[keys.length - 1] += text.slice(keys.reduce((length, key) => length + 1 + key.length, -1));
    return keys;
  }
}
