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

/** Schemes that have no host, though what follows them may look like a port, or like a password and a host. */
const DIALLED = /^(?:tel|sms|smsto|mms|mmsto|fax|callto|facetime|facetime-audio):(?![1-9]\d{0,4}\/)/i;
const ADDRESSED =
  /^(?:mailto|sips?|xmpp|im|acct|news|skype|data|javascript|urn|blob|view-source|geo):(?!\d+(?:[/?#]|$))/i;
/** Text that looks like `scheme:` but starts with a host: a dotted name, a port, a user and password, or IPv6. */
const HOST_FIRST = /^(?:localhost:|[^:.]*\.[^:]*:|[^:]*:(?:[\d\s:]|$|[^/?#]*@)|[\da-f]{1,4}:[\da-f]{1,4}:)/i;

/** Most URLs need no cleaning or checking, and one native match cuts them up faster than a scan for each separator. */
const ORDINARY =
  /^https?:\/\/([a-z\d.-]+)(?::([1-5]?\d{1,4}))?(\/[^?#;\t\n\r]*|)(?:\?([^#\t\n\r]*))?(?:#([^\t\n\r]*))?$/;

/** Python 3.11's `urlparse`, but text that does not start with a scheme is taken to start with its host. */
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
  const withSlashes = /^(?:([a-zA-Z][a-zA-Z\d+.-]*):)?\/\//.exec(clean);
  const hostless = withSlashes ? null : hostlessScheme(clean);
  const [prefix, named] = withSlashes ?? hostless ?? [""];
  const scheme = (named ?? defaultScheme).toLowerCase();
  const [beforeFragment, fragment] = cut(clean.slice(prefix.length), "#");
  const [beforeQuery, query] = cut(beforeFragment, "?");
  const authority = hostless ? "" : cut(beforeQuery, "/")[0];
  const host = parseHost(authority);
  if (host instanceof UrlProblem) return host;
  const whole = beforeQuery.slice(authority.length);
  const semicolon = WITH_PARAMS.has(scheme) ? whole.indexOf(";", whole.lastIndexOf("/")) : -1;
  const path = semicolon < 0 ? whole : whole.slice(0, semicolon);
  const params = semicolon < 0 ? "" : whole.slice(semicolon + 1);
  return { scheme, hostname: host.hostname, port: host.port, path, params, query, fragment };
}

/** Tells `mailto:help@example.com` and `about:blank` from `localhost:3000` and `user:secret@example.com`. */
function hostlessScheme(text: string): RegExpExecArray | null {
  const scheme = /^([a-zA-Z][a-zA-Z\d+.-]*):/.exec(text);
  return scheme && (DIALLED.test(text) || ADDRESSED.test(text) || !HOST_FIRST.test(text)) ? scheme : null;
}
