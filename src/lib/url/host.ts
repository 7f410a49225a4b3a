/** A URL that Python's `urlparse` would raise on, and why. */
export class UrlProblem {
  constructor(readonly reason: string) {}
}

export interface Host {
  hostname: string | null;
  port: number | null;
}

const BYTE = "(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
const IPV4_ENDING = new RegExp(`(?<=:)${BYTE}(?:\\.${BYTE}){3}$`);

/** Reads what lies between `//` and the path, as `urlparse` and its `hostname` and `port` do. */
export function parseHost(authority: string): Host | UrlProblem {
  const problem = bracketProblem(authority) ?? lookalikeProblem(authority);
  if (problem) return new UrlProblem(problem);
  const address = authority.slice(authority.lastIndexOf("@") + 1);
  const [inBrackets, afterBrackets] = cut(cut(address, "[")[1], "]");
  const [name, port] = address.includes("[") ? [inBrackets, cut(afterBrackets, ":")[1]] : cut(address, ":");
  if (!/^\d*$/.test(port) || Number(port) > 65535) {
    const hint = port.includes(":") ? " (an IPv6 address goes in square brackets)" : "";
    return new UrlProblem(`its port is not a number from 0 to 65535${hint}`);
  }
  // The zone of an IPv6 address keeps its case.
  const [plain] = cut(name, "%");
  return { hostname: plain.toLowerCase() + name.slice(plain.length) || null, port: port ? Number(port) : null };
}

function bracketProblem(authority: string): string | undefined {
  const opens = authority.includes("[");
  if (opens !== authority.includes("]")) return "a square bracket in its host has no partner";
  if (!opens) return undefined;
  const [address] = cut(cut(authority, "[")[1], "]");
  return /^v[\da-fA-F]+\../s.test(address) || isIpv6(address) ? undefined : "its square brackets hold no IPv6 address";
}

function isIpv6(text: string): boolean {
  const address = /^([\da-fA-F:.]{2,45})(?:%[^%]+)?$/.exec(text)?.[1];
  if (address === undefined) return false;
  const halves = address.replace(IPV4_ENDING, "0:0").split("::");
  const groups = halves.flatMap((half) => (half ? half.split(":") : []));
  const complete = halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  return complete && groups.every((group) => /^[^.]{1,4}$/.test(group));
}

/** A character such as ℀ turns into a separator when the name is normalised for DNS. */
function lookalikeProblem(authority: string): string | undefined {
  if (!/[\u0080-\uffff]/.test(authority)) return undefined;
  const normal = authority.replace(/[@:]/g, "").normalize("NFKC");
  return /[/?#@:]/.test(normal) ? "its host has a character that stands for a separator" : undefined;
}

/** The text before and after the first `mark`. */
export function cut(text: string, mark: string): [before: string, after: string] {
  const at = text.indexOf(mark);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + mark.length)];
}
