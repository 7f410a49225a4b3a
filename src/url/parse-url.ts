import { cut, parseHost, UrlProblem } from "./host.ts";

export type Url = {
  scheme: string;
  hostname: string | null;
  port: number | null;
  path: string;
  params: string;
  query: string;
  fragment: string;
};

export const SCHEME = /^[a-zA-Z][a-zA-Z\d+.-]*$/;

/** The schemes whose last path segment may carry `;params`. */
const WITH_PARAMS = new Set("ftp hdl prospero http imap https shttp rtsp rtsps rtspu sip sips mms sftp tel".split(" "));

/** Most URLs need no cleaning or checking, and one native match cuts them up faster than a scan for each separator. */
const ORDINARY =
  /^https?:\/\/([a-z\d.-]+)(?::([1-5]?\d{1,4}))?(\/[^?#;\t\n\r]*|)(?:\?([^#\t\n\r]*))?(?:#([^\t\n\r]*))?$/;

/** Python 3.11's `urlparse`, but text that does not start with `scheme://` is taken to start with its host. */
export function parseUrl(text: string, defaultScheme: string): Url | UrlProblem {
  const parts = ORDINARY.exec(text);
  if (parts === null) return parseAnyUrl(text, defaultScheme);
  return {
    scheme: text.charCodeAt(4) === 0x3a ? "http" : "https",
    hostname: parts[1],
    port: parts[2] === undefined ? null : Number(parts[2]),
    path: parts[3],
    params: "",
    query: parts[4] ?? "",
    fragment: parts[5] ?? "",
  };
}

export function parseAnyUrl(text: string, defaultScheme: string): Url | UrlProblem {
  const clean = text.replace(/^[\0- ]+|[\t\n\r]/g, "");
  const [prefix, named] = /^(?:([a-zA-Z][a-zA-Z\d+.-]*):)?\/\//.exec(clean) ?? [""];
  const scheme = (named ?? defaultScheme).toLowerCase();
  const [beforeFragment, fragment] = cut(clean.slice(prefix.length), "#");
  const [beforeQuery, query] = cut(beforeFragment, "?");
  const [authority] = cut(beforeQuery, "/");
  const host = parseHost(authority);
  if (host instanceof UrlProblem) return host;
  const whole = beforeQuery.slice(authority.length);
  const semicolon = WITH_PARAMS.has(scheme) ? whole.indexOf(";", whole.lastIndexOf("/")) : -1;
  const path = semicolon < 0 ? whole : whole.slice(0, semicolon);
  const params = semicolon < 0 ? "" : whole.slice(semicolon + 1);
  return { scheme, hostname: host.hostname, port: host.port, path, params, query, fragment };
}
