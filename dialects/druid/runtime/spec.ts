import { didYouMean } from "../../../src/lib/suggest.ts";
import { isRecord } from "../../../src/lib/values/plain.ts";
import { getKey, setKey } from "../../../src/lib/values/value.ts";
import { ExpressionError } from "../expressions/errors.ts";

type Path = readonly (string | number)[];
export type ReportProblem = (path: Path, message: string) => void;

class SpecProblem extends Error {
  constructor(
    readonly path: Path,
    message: string,
  ) {
    super(message);
  }
}

/** One value in Druid's JSON, with its path. It records which keys were read, so that `prune` can report the others. */
export class Spec {
  private readonly children = new Map<string | number, Spec>();

  constructor(
    readonly value: unknown,
    readonly path: Path,
    private readonly report: ReportProblem,
  ) {}

  /** Druid treats null as a key that was left out. */
  get present(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** This value if it is present, for use with `?.`. */
  get optional(): Spec | undefined {
    return this.present ? this : undefined;
  }

  at(key: string): Spec {
    return this.child(key, this.present ? getKey(this.object(), key) : undefined);
  }

  /** Accepts keys that have no bearing on the result. */
  ignore(...keys: string[]): void {
    for (const key of keys) this.at(key);
  }

  object(): Record<string, unknown> {
    const { value } = this;
    return isRecord(value) ? value : this.expected("an object");
  }

  items(): Spec[] {
    return Array.isArray(this.value) ? this.value.map((item, at) => this.child(at, item)) : this.expected("a list");
  }

  /** Numbers and booleans count as their text, as they do for Druid. */
  text(): string {
    return this.present && typeof this.value !== "object" ? `${this.value}` : this.expected("text");
  }

  texts(): string[] {
    return this.items().map((item) => item.text());
  }

  number(): number {
    const number =
      this.present && this.value !== "" && typeof this.value !== "object" ? Number(this.text()) : Number.NaN;
    return Number.isNaN(number) ? this.expected("a number") : number;
  }

  flag(otherwise = false): boolean {
    if (!this.present) return otherwise;
    if (this.value === true || this.value === "true") return true;
    return this.value === false || this.value === "false" ? false : this.expected("true or false");
  }

  /** The entry of `table` that this text names, in any letter case. */
  choice<Entry>(table: Record<string, Entry>, what: string): Entry {
    const names = Object.keys(table);
    const text = this.text();
    const name = names.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (name !== undefined) return table[name];
    return this.fail(
      `the ${what} "${text}" is not supported.${didYouMean(text, names) || ` Use one of ${names.join(", ")}.`}`,
    );
  }

  /** Throws a problem, which the nearest `attempt` catches and reports. */
  fail(message: string): never {
    throw new SpecProblem(this.path, message);
  }

  /** Reports the problem that `read` meets, if any, so that the rest can still be checked. */
  attempt<Result>(read: (spec: Spec) => Result): Result | undefined {
    try {
      return read(this);
    } catch (error) {
      if (!(error instanceof SpecProblem || error instanceof ExpressionError)) throw error;
      this.report(error instanceof SpecProblem ? error.path : this.path, error.message);
      this.children.clear();
    }
  }

  /** The value without the keys that were never read. Each of those is passed to `onUnread`. */
  prune(onUnread: ReportProblem): unknown {
    if (this.children.size === 0 || !this.present) return this.value;
    if (Array.isArray(this.value)) return this.items().map((item) => item.prune(onUnread));
    const known = [...this.children.keys()].map(String);
    const kept: Record<string, unknown> = {};
    for (const [key, member] of Object.entries(this.object())) {
      const child = this.children.get(key);
      if (child) setKey(kept, key, child.prune(onUnread));
      else if (member !== null && member !== undefined)
        onUnread([...this.path, key], `the key "${key}" has no meaning here.${didYouMean(key, known)}`);
    }
    return kept;
  }

  private child(key: string | number, value: unknown): Spec {
    const child = this.children.get(key) ?? new Spec(value, [...this.path, key], this.report);
    this.children.set(key, child);
    return child;
  }

  private expected(wanted: string): never {
    if (!this.present) this.fail(`"${this.path.at(-1)}" is missing; it takes ${wanted}`);
    const found = Array.isArray(this.value)
      ? "a list"
      : typeof this.value === "object"
        ? "an object"
        : `"${this.value}"`;
    this.fail(`expected ${wanted} but found ${found}`);
  }
}
