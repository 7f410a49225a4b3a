// JSONPath as Druid reads it, which is Jayway's dialect. Libraries for RFC 9535 refuse its functions, its operators and
// `$.[?(…)]`, filter an object's members instead of the object, and would need every event copied without its types.

import { getKey, isObject, type Value } from "../../../../src/lib/values/value.ts";
import type { Scope } from "../../expressions/builtin.ts";
import { LimitedRegex } from "../../expressions/java-regex.ts";
import { javaText } from "../../expressions/java-text.ts";
import { Cursor } from "./cursor.ts";
import { COMPARISONS, PATH_FUNCTIONS } from "./operations.ts";
import {
  childrenOf,
  deepScan,
  follow,
  member,
  type Node,
  type Operand,
  type PathSegment,
  type Predicate,
  picked,
} from "./segments.ts";

export interface JsonPath {
  read(root: Value, scope: Scope): Value;
  /** The one top-level key that the path can reach, if there is just one. */
  onlyKey: string | undefined;
  /** Whether a filter only asks if a key exists, which in Druid holds for every object. */
  testsExistence: boolean;
}

export function compileJsonPath(text: string): JsonPath {
  const trimmed = text.trim();
  const cursor = new Cursor(/^[$@]/.test(trimmed) ? trimmed : `$.${trimmed}`);
  const parser = new PathParser(cursor);
  const { value } = parser.path();
  if (cursor.at < cursor.text.length) cursor.fail("the end");
  const onlyKey = /^\$\.([\w-]+)(?:[.[][^$]*)?$/.exec(cursor.text)?.[1];
  return {
    read: (root, scope) => value(root, { root, scope, visits: 0 }),
    onlyKey,
    testsExistence: parser.testsExistence,
  };
}

class PathParser {
  testsExistence = false;
  /** Whether the path being read names at most one value. Otherwise it gives a list. */
  private definite = true;

  constructor(private readonly cursor: Cursor) {}

  path(): { nodes: PathSegment; value: Operand } {
    const { cursor } = this;
    const outer = this.definite;
    const fromRoot = cursor.text[cursor.at++] === "$";
    const segments: PathSegment[] = [];
    let scans = false;
    this.definite = true;
    let call = this.call();
    for (; !call && /[.[]/.test(cursor.text[cursor.at] ?? ""); call = this.call()) {
      const deep = cursor.read(/\.\./y);
      if (!deep) cursor.read(/\./y);
      const segment = this.segment(Boolean(deep));
      scans ||= Boolean(deep);
      segments.push(deep ? deepScan(segment) : segment);
    }
    const definite = this.definite && !scans;
    this.definite = outer;
    const nodes: PathSegment = (node, walk) =>
      segments.reduce<Node[]>((found, segment) => follow(found, segment, walk), [fromRoot ? walk.root : node]);
    const value: Operand = (node, walk) => {
      const found = nodes(node, walk).map((one) => one ?? null);
      if (call && scans) return call(found, walk);
      const results = call ? found.map((one) => call(one, walk)) : found;
      return definite ? (results[0] ?? null) : results;
    };
    return { nodes, value };
  }

  private call(): Operand | undefined {
    const { cursor } = this;
    const name = cursor.read(/\.(\w+)\(/y)?.[1];
    if (!name) return undefined;
    const compute =
      getKey(PATH_FUNCTIONS, name) ??
      cursor.fail(`one of the functions ${Object.keys(PATH_FUNCTIONS).join(", ")}, not ${name},`);
    const args = cursor.separated(")", () => this.operand());
    return (node, walk) =>
      compute(
        node ?? null,
        args.map((arg) => arg(node, walk)),
      );
  }

  private segment(deep: boolean): PathSegment {
    const { cursor } = this;
    if (cursor.read(/\*|\[\s*\*\s*\]/y)) return this.indefinite(childrenOf);
    if (!cursor.read(/\[/y)) return member(cursor.read(/[^\s.[\](),=<>!&|]+/y)?.[0] ?? cursor.fail("a name"));
    if (cursor.take("?")) return this.filter(deep);
    const slice = cursor.read(/(-?\d+)?\s*:\s*(-?\d+)?\s*\]/y);
    if (slice)
      return this.indefinite((node) =>
        Array.isArray(node) ? node.slice(Number(slice[1] ?? 0), Number(slice[2] ?? Infinity)) : [],
      );
    const keys = cursor.separated("]", () => cursor.literal());
    if (keys.length > 0 && keys.every((key) => typeof key === "number")) {
      const segment: PathSegment = (node) =>
        Array.isArray(node) ? keys.map((key) => node.at(key)).filter((item) => item !== undefined) : [];
      return keys.length > 1 ? this.indefinite(segment) : segment;
    }
    if (keys.length === 0 || !keys.every((key) => typeof key === "string"))
      cursor.fail("quoted names or indexes in the brackets");
    const members = (keys as string[]).map(member);
    if (keys.length === 1) return members[0];
    if (!/[.[]/.test(cursor.text[cursor.at] ?? "")) return picked(keys as string[]);
    return this.indefinite((node, walk) => members.flatMap((read) => read(node, walk)));
  }

  private indefinite(segment: PathSegment): PathSegment {
    this.definite = false;
    return segment;
  }

  /** Tests an array's items, or an object itself. A deep scan meets the objects in an array on its own. */
  private filter(deep: boolean): PathSegment {
    const holds = this.disjunction();
    this.cursor.expect("]");
    return this.indefinite((node, walk) => {
      const candidates = Array.isArray(node)
        ? node.filter((item) => !deep || !isObject(item))
        : [node].filter(isObject);
      return candidates.filter((candidate) => holds(candidate, walk));
    });
  }

  private disjunction(): Predicate {
    const choices: Predicate[][] = [];
    do {
      const all = [this.test()];
      while (this.cursor.take("&&")) all.push(this.test());
      choices.push(all);
    } while (this.cursor.take("||"));
    return (node, walk) => choices.some((all) => all.every((holds) => holds(node, walk)));
  }

  private test(): Predicate {
    const { cursor } = this;
    if (cursor.take("!")) {
      const holds = this.test();
      return (node, walk) => !holds(node, walk);
    }
    if (cursor.take("(")) {
      const holds = this.disjunction();
      cursor.expect(")");
      return holds;
    }
    const path = this.seesPath() ? this.path() : undefined;
    const left = path?.value ?? this.operand();
    if (cursor.take("=~")) return this.regexTest(left);
    const symbol = cursor.read(/[=!]==?|[<>]=?|[a-z]+/iy)?.[0].toLowerCase();
    if (symbol === undefined && path) {
      this.testsExistence = true;
      return (node, walk) => path.nodes(node, walk).length > 0;
    }
    const compare =
      getKey(COMPARISONS, symbol ?? "") ?? cursor.fail(`one of the operators =~ ${Object.keys(COMPARISONS).join(" ")}`);
    const right = this.operand();
    return (node, walk) => compare(left(node, walk), right(node, walk));
  }

  private regexTest(operand: Operand): Predicate {
    const [, pattern, flags] =
      this.cursor.read(/\s*\/((?:\\.|[^/\\])*)\/([a-zA-Z]*)/y) ?? this.cursor.fail("a regex such as /ab+/i");
    const regex = new LimitedRegex(flags ? `(?${flags})${pattern}` : pattern);
    return (node, walk) =>
      [operand(node, walk)].flat().some((value) => value !== null && regex.matchesWhole(javaText(value), walk.scope));
  }

  private seesPath(): boolean {
    return this.cursor.read(/\s*(?=[$@])/y) !== null;
  }

  private operand(): Operand {
    if (this.seesPath()) return this.path().value;
    const value = this.cursor.literal();
    return () => value;
  }
}
