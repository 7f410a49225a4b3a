import { codeAt } from "../char-codes.ts";

/** The four bytes of an IPv4 address, or the eight 16-bit groups of an IPv6 one. */
export type Address = readonly number[];

const DOT = 46;
const ZERO = 48;
/** Room for a long chain of proxies. It bounds the work on text that is no address. */
const LONGEST_LIST = 2048;
const IPV4_WITH_PORT = /^([\d.]+):(\d{1,5})$/;
const IN_BRACKETS = /^\[([^\]]+)\](?::(\d{1,5}))?$/;
const IPV6_WITH_ZONE = /^([\da-f:.]{2,45})(?:%[\w.~-]+)?$/i;
const GROUP = /^[\da-f]{1,4}$/i;

export function isIpv4(address: Address): boolean {
  return address.length === 4;
}

/**
 * One address, or several between commas as in `X-Forwarded-For`. Ports, brackets and zones are dropped, and a mapped
 * IPv4 address becomes IPv4. Nothing, unless all of the text can be read.
 */
export function parseAddresses(text: string): Address[] | undefined {
  const plain = parseIpv4(text);
  if (plain) return [plain];
  if (text.length > LONGEST_LIST) return undefined;
  const addresses = text.split(",").map((item) => parseEndpoint(item.trim()));
  return addresses.every((address) => address !== undefined) ? addresses : undefined;
}

function parseEndpoint(text: string): Address | undefined {
  const isBracketed = text.startsWith("[");
  const [, host = text, port = 0] = (isBracketed ? IN_BRACKETS : IPV4_WITH_PORT).exec(text) ?? [];
  if (Number(port) > 65535) return undefined;
  return isBracketed || host.includes(":") ? parseIpv6(host) : parseIpv4(host);
}

/** A leading zero is refused, since some programs read `010` as 8 and others as 10. */
function parseIpv4(text: string): Address | undefined {
  const bytes: number[] = [];
  let byte = -1;
  for (let at = 0; at <= text.length; at++) {
    const code = at < text.length ? codeAt(text, at) : DOT;
    if (code === DOT) {
      if (byte < 0 || bytes.push(byte) > 4) return undefined;
      byte = -1;
    } else {
      if (code < ZERO || code > ZERO + 9 || byte === 0) return undefined;
      byte = Math.max(byte, 0) * 10 + code - ZERO;
      if (byte > 255) return undefined;
    }
  }
  return bytes.length === 4 ? bytes : undefined;
}

function parseIpv6(text: string): Address | undefined {
  const halves = IPV6_WITH_ZONE.exec(text)?.[1].split("::");
  if (halves === undefined || halves.length > 2) return undefined;
  const isShortened = halves.length === 2;
  const groups = parseGroups(halves[0], !isShortened);
  const tail = isShortened ? parseGroups(halves[1], true) : [];
  if (!groups || !tail) return undefined;
  const missing = 8 - groups.length - tail.length;
  if (isShortened ? missing < 1 : missing !== 0) return undefined;
  for (let count = 0; count < missing; count++) groups.push(0);
  groups.push(...tail);
  const isMapped = groups[5] === 0xffff && groups.findIndex((group) => group !== 0) === 5;
  return isMapped ? [groups[6] >> 8, groups[6] & 255, groups[7] >> 8, groups[7] & 255] : groups;
}

function parseGroups(text: string, mayEndInIpv4: boolean): number[] | undefined {
  const groups: number[] = [];
  const parts = text === "" ? [] : text.split(":");
  for (const [at, part] of parts.entries()) {
    if (GROUP.test(part)) groups.push(Number.parseInt(part, 16));
    else {
      const bytes = mayEndInIpv4 && at === parts.length - 1 && parseIpv4(part);
      if (!bytes) return undefined;
      groups.push((bytes[0] << 8) | bytes[1], (bytes[2] << 8) | bytes[3]);
    }
  }
  return groups;
}

/** The address with all but its first `bits` bits set to zero. */
export function maskAddress(address: Address, bits: number): Address {
  const width = isIpv4(address) ? 8 : 16;
  return address.map((part, at) => {
    const dropped = Math.min(Math.max((at + 1) * width - bits, 0), width);
    return (part >> dropped) << dropped;
  });
}

/** IPv6 is written as RFC 5952 asks: lower case, and `::` for the first of the longest runs of two or more zeros. */
export function addressText(address: Address): string {
  if (isIpv4(address)) return `${address[0]}.${address[1]}.${address[2]}.${address[3]}`;
  let longest = 0;
  let end = 0;
  for (let at = 0, run = 0; at < address.length; at++) {
    run = address[at] === 0 ? run + 1 : 0;
    if (run > longest) [longest, end] = [run, at + 1];
  }
  return longest < 2 ? hexText(address) : `${hexText(address.slice(0, end - longest))}::${hexText(address.slice(end))}`;
}

function hexText(groups: Address): string {
  return groups.map((group) => group.toString(16)).join(":");
}
