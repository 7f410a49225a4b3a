import { afterAll, expect, test } from "vitest";
import { Interpreter } from "../../../src/snippets/python/interpreter.ts";
import { ANY_PYTHON } from "./support.ts";

const interpreter = new Interpreter(ANY_PYTHON);
afterAll(() => interpreter.close());

// null: the whole event must cross.
test.each([
  ["line['b'] = line['a'].upper()", ["a"]],
  ["line['n'] += 1; del line['d']", ["d", "n"]],
  ["line['o']['k'] = 1", ["o"]],
  ["if 'a' not in line or line.get('b', line.pop('c')): line = None", ["a", "b", "c"]],
  ["import re\ndef f(): return re.sub('x', '', line.setdefault('s', ''))", ["s"]],
  ["line[line['k']]", null],
  ["line.get(*['a'])", null],
  ["'a' in line in []", null],
  ["line = {}", null],
  ["line |= {}", null],
  ["f(line)", null],
  ["locals()", null],
  ["import inspect", null],
  ["from random import _os; _os.sys", null],
  ["import math as line", null],
  ["'{0.__globals__}'.format(lambda: 0)", null],
])("%j reads %j", async (code, keys) => {
  const defined = await interpreter.define({ code, modules: [], isExpression: false });
  expect(defined.keys?.sort() ?? defined.keys).toEqual(keys);
});
