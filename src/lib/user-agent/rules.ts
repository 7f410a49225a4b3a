// The rules of uap-core, as its regexes.yaml holds them.
import { isRecord } from "../values/plain.ts";
import { Prefilter } from "./prefilter.ts";

/** What the first rule that matches gives: a name, then any parts of a version. */
export type Fields = readonly (string | null)[];

interface Rule {
  readonly regex: RegExp;
  /** For each field, text in which `$1` to `$9` stand for groups. Without one, the field is the group of its number. */
  readonly templates: readonly (string | undefined)[];
}

/** One list of a rules file. */
export class RuleList {
  private readonly rules: readonly Rule[];
  private readonly prefilter: Prefilter;

  /** `keys` name each field's template in a rule. Throws if the list is not valid. */
  constructor(file: unknown, name: string, keys: readonly string[]) {
    const list = isRecord(file) ? file[name] : undefined;
    if (!Array.isArray(list)) throw new Error(`it has no list "${name}", so it is not uap-core's regexes.yaml`);
    this.rules = list.map((entry, at) => readRule(entry, keys, `rule ${at + 1} of "${name}"`));
    this.prefilter = new Prefilter(this.rules.map(({ regex }) => regex.source));
  }

  /** No fields if no rule matches. */
  match(agent: string): Fields {
    for (const candidate of this.prefilter.candidates(agent)) {
      const { regex, templates } = this.rules[candidate];
      const groups = regex.exec(agent);
      if (!groups) continue;
      const fill = (template: string) => template.replace(/\$([1-9])/g, (_, group) => groups[group] ?? "");
      return templates.map((template, at) => (template === undefined ? groups[at + 1] : fill(template)) || null);
    }
    return [];
  }
}

function readRule(entry: unknown, keys: readonly string[], label: string): Rule {
  if (!isRecord(entry) || typeof entry.regex !== "string") throw new Error(`${label} has no regex`);
  const templates = keys.map((key) => {
    const template = entry[key];
    if (template === undefined || typeof template === "string") return template;
    throw new Error(`the ${key} of ${label} is not text`);
  });
  try {
    return { regex: new RegExp(entry.regex, entry.regex_flag === "i" ? "i" : ""), templates };
  } catch (cause) {
    throw new Error(`the regex of ${label} is not valid:${(cause as Error).message.split(":").at(-1)}`, { cause });
  }
}
