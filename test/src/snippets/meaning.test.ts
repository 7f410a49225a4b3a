import { afterAll, describe, expect, test } from "vitest";
import { runPipeline, TOKEN } from "../../../api/index.ts";
import { ANY_PYTHON, INTERPRETERS, markIf, snippet, stepTable } from "./support.ts";

const SPELLED = '{"a":17.80,"b":5.0,"c":1E3,"d":[1.10,{"e":2.50}],"f":1e999,"g":123456789012345678901234567890}';
const imports = (...names) => ({ import_list: names });

// The step, an event, and the event as it should come out. The values are CPython 3.11's.
const CASES = [
  [snippet("line['action'] = line['event']"), '{"event":"click"}', '{"event":"click","action":"click"}'],
  [snippet("n = line.pop('n'); line['q'] = [n // 2, n % 3, n / 2, round(2.5)]"), '{"n":-7}', '{"q":[-4,2,-3.5,2]}'],
  [snippet("line['id'] += 1"), '{"id":9223372036854775807}', '{"id":9223372036854775808}'],
  [snippet("line['n'] *= 10"), `{"n":${"7".repeat(5000)}}`, `{"n":${"7".repeat(5000)}0}`],
  [
    snippet("line = {k: type(v).__name__ for k, v in line.items()}; del line['__ia__unique__token__']"),
    '{"a":5.0,"b":5}',
    '{"a":"float","b":"int"}',
  ],
  [snippet("line['a'] = [10 / 2, 1e16, 1e-7, -0.0]"), "{}", '{"a":[5.0,1e+16,1e-07,-0.0]}'],
  [snippet("line['a'] = int(line['a']); line['b'] = float(line['b'])"), '{"a":5.0,"b":5}', '{"a":5,"b":5.0}'],
  [snippet("line['a'][0] = True; line['b'][0] = 1.0"), '{"a":[1],"b":[1]}', '{"a":[true],"b":[1.0]}'],
  [snippet("line['a'] = -line['a']"), '{"a":0.00}', '{"a":-0.0}'],
  [snippet("len(line)"), SPELLED, SPELLED],
  [snippet("line['a'], line['d'], line['f']"), SPELLED, SPELLED],
  [snippet("line = copy.deepcopy(line)", imports("copy")), SPELLED, SPELLED],
  [snippet("line = json.loads(json.dumps(line))", imports("json")), '{"a":17.80,"b":[1.10]}', '{"a":17.80,"b":[1.10]}'],
  [snippet("line['o']['new'] = (1, 2)"), '{"o":{"p":17.80}}', '{"o":{"p":17.80,"new":[1,2]}}'],
  [snippet("line = {'only': line['a']}"), '{"a":1,"b":2}', '{"only":1}'],
  [snippet("line.clear()"), '{"a":1}', "{}"],
  [snippet("line = collections.OrderedDict(b=2)", imports("collections")), '{"a":1}', '{"b":2}'],
  [snippet("line['__proto__'] = line.pop('constructor')"), '{"constructor":{"x":1}}', '{"__proto__":{"x":1}}'],
  [snippet("line['n'] = len(line['s']); line['s'] += '\\n'"), '{"s":"é😀\\ud800"}', '{"s":"é😀\\ud800\\n","n":3}'],
  [
    snippet("k = 2\ndef f(x): return x * k\nline['a'] = [f(1), (lambda: k)(), sum(k for _ in 'ab')]"),
    "{}",
    '{"a":[2,2,4]}',
  ],
  [snippet("def f():\n  global line\n  line = {'z': 1}\nf()"), '{"a":1}', '{"z":1}'],
  [snippet("\n    if True:\n        line['a'] = 1\n    "), "{}", '{"a":1}'],
  [snippet("line['u'] = urllib.parse.unquote(line['u'])", imports("urllib.parse")), '{"u":"a%20b"}', '{"u":"a b"}'],
  [snippet("line['u'] = urllib.parse.quote('a b')", imports("urllib")), "{}", '{"u":"a%20b"}'],
  [snippet("line['s'] = re.sub(r'\\W+', '-', line['s'])", imports("re")), '{"s":"café au"}', '{"s":"café-au"}'],
  [snippet("from hashlib import md5\nline['h'] = md5(b'a').hexdigest()[:8]"), "{}", '{"h":"0cc175b9"}'],
  [snippet("try:\n  import urlparse\nexcept ImportError:\n  line['py'] = 3"), "{}", '{"py":3}'],
  [
    snippet("line['t'] = str(datetime.datetime.fromtimestamp(0))", imports("datetime")),
    "{}",
    '{"t":"1970-01-01 00:00:00"}',
  ],
  [
    snippet(
      "line['t'] = str(datetime.datetime.fromtimestamp(0, zoneinfo.ZoneInfo('America/New_York')))",
      imports("datetime", "zoneinfo"),
    ),
    "{}",
    '{"t":"1969-12-31 19:00:00-05:00"}',
  ],
  [
    snippet("line['zone'] = os.environ.get('VITEST'); line['in'] = sys.stdin.read()", imports("os", "sys")),
    "{}",
    '{"zone":null,"in":""}',
  ],
  // Each of these reads a key that it does not name outright.
  [snippet("k = 'a'; line['n'] = line[k]"), '{"a":1}', '{"a":1,"n":1}'],
  [snippet("other = line; line['n'] = other['a']"), '{"a":1}', '{"a":1,"n":1}'],
  [snippet("line['n'] = '{a}'.format(**line)"), '{"a":1}', '{"a":1,"n":"1"}'],
  [snippet("line['n'] = eval('line[\"a\"]')"), '{"a":1}', '{"a":1,"n":1}'],
  [snippet("line['n'] = globals()['line']['a']"), '{"a":1}', '{"a":1,"n":1}'],
  [snippet("line['n'] = (lambda: 0).__globals__['line']['a']"), '{"a":1}', '{"a":1,"n":1}'],
  [snippet("line['n'] = sys._getframe().f_locals['line']['a']", imports("sys")), '{"a":1}', '{"a":1,"n":1}'],
  [snippet("for line in [{'z': 1}]: pass"), '{"a":1}', '{"z":1}'],
  [
    snippet("line['a'] = 1; del line['a']; line.setdefault('b', 5); line['c'] = 'd' in line"),
    '{"a":0,"b":1,"d":null}',
    '{"b":1,"d":null,"c":true}',
  ],
  [markIf("line['n'] > 0 and 'a' in line['tags']"), '{"n":7,"tags":["a"]}', '{"n":7,"tags":["a"],"hit":"y"}'],
  [markIf("line['tags']"), '{"tags":[]}', '{"tags":[]}'],
  [markIf("\n  any(t == line['n'] for t in (1, 2))\n  "), '{"n":2}', '{"n":2,"hit":"y"}'],
  [markIf("line.pop('n')"), '{"n":2}', '{"n":2,"hit":"y"}'],
  [markIf("re.match('a', line['s'])", imports("re")), '{"s":"ab"}', '{"s":"ab","hit":"y"}'],
];

const FILTER = snippet("if line['n'] == 2: line = None");
const AS_3_11 = snippet("import cgi\nline['sum'] = sum([0.1] * 10)");
const FRESH = snippet("line['seen'] = 'k' in dir()\nk = 1");

describe.each(INTERPRETERS)("$name", ({ python }) => {
  const table = stepTable([...CASES.map(([step]) => step), FILTER, FRESH, ...(python ? [] : [AS_3_11])], { python });
  afterAll(table.close);

  test.each(CASES)("%j", async (step, input, expected) => {
    expect(await table.run(step, [input])).toMatchObject({ output: [expected], rejects: [] });
  });

  test.runIf(!python)("the built-in Python behaves as 3.11", async () => {
    expect((await table.run(AS_3_11, ["{}"])).output).toEqual(['{"sum":0.9999999999999999}']);
  });

  test("None filters the event", async () => {
    const result = await table.run(FILTER, ['{"n":1}', '{"n":2}', '{"n":3}']);
    expect(result).toMatchObject({ output: ['{"n":1}', '{"n":3}'], stats: { filtered: 1, rejected: 0 } });
  });

  test("variables do not carry over to the next event", async () => {
    expect((await table.run(FRESH, ["{}", "{}"])).output).toEqual(['{"seen":false}', '{"seen":false}']);
  });

  test("concurrent runs get their own events, in order", async () => {
    const inputs = [3, 4, 5].map((run) => Array.from({ length: 8000 }, (_, index) => `{"n":${run},"i":${index}}`));
    const results = await Promise.all(inputs.map((lines) => table.run(FILTER, lines)));
    expect(results.map(({ output }) => output)).toEqual(inputs);
  });
});

describe.each([
  ["python", `line['copy'] = line['${TOKEN}']`, "line = {'n': 0}", `line['${TOKEN}'] = 7`],
  ["javascript", `line.copy = line.${TOKEN}`, "line = { n: 0 }", `line.${TOKEN} = 7`],
])("the token in %s", (language, read, drop, set) => {
  const run = (...steps) =>
    runPipeline([["json_load"], ...steps], '{"n":1}\n{"n":2}\n{"n":1}\n', { python: ANY_PYTHON }).toArray();

  test("is visible, exactly", async () => {
    const events = await run(snippet(read, { language }));
    expect(events.map((event) => event.copy)).toEqual((await run()).map((event) => event[TOKEN]));
  });

  test("comes back when dropped", async () => {
    expect(await run(snippet(drop, { language }))).toEqual((await run()).map((event) => ({ ...event, n: 0 })));
  });

  test("sets the dedupe key", async () => {
    const events = await run(snippet(set, { language }));
    expect(events.map((event) => [event.n, `${event[TOKEN]}`])).toEqual([[1, "7"]]);
  });
});
