import { BlockList, isIPv4, isIPv6 } from "node:net";
import { type Argument, type Builtins, builtin, constantText, unary } from "../builtin.ts";
import { bit, type Datum } from "../datum.ts";
import { fail } from "../errors.ts";

/** Dotted text or a LONG, as an unsigned 32-bit number. */
function ipv4Number(address: Datum): number | null {
  if (typeof address === "number") return address >= 0 && address < 2 ** 32 ? address : null;
  if (typeof address !== "string" || !isIPv4(address)) return null;
  return address.split(".").reduce((total, part) => total * 256 + Number(part), 0);
}

function readSubnet(arg: Argument, isAddress: (text: string) => boolean, bits: number, example: string) {
  const text = constantText(arg, "the subnet");
  const [, address = "", prefix = bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  if (!isAddress(address) || Number(prefix) > bits) fail(`"${text}" is not a subnet such as ${example}`);
  return { address, prefix: Number(prefix) };
}

export const IP_FUNCTIONS: Builtins = {
  ipv4_parse: unary(ipv4Number),
  ipv4_stringify: unary((address) => {
    const number = ipv4Number(address);
    return number === null ? null : [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join(".");
  }),
  ipv4_match: builtin(2, 2, ([subject, subnet]) => {
    const { address, prefix } = readSubnet(subnet, isIPv4, 32, "192.168.0.0/16");
    const networkOf = (number: number | null) => (number === null ? null : Math.floor(number / 2 ** (32 - prefix)));
    const network = networkOf(ipv4Number(address));
    return (scope) => bit(networkOf(ipv4Number(subject.evaluate(scope))) === network);
  }),
  ipv6_match: builtin(2, 2, ([subject, subnet]) => {
    const { address, prefix } = readSubnet(subnet, isIPv6, 128, "2001:db8::/32");
    const network = new BlockList();
    network.addSubnet(address, prefix, "ipv6");
    return (scope) => {
      const value = subject.evaluate(scope);
      return bit(typeof value === "string" && isIPv6(value) && network.check(value, "ipv6"));
    };
  }),
};
