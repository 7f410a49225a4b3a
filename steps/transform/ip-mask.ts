import * as v from "valibot";
import { type Address, addressText, isIpv4, maskAddress } from "../../src/lib/ip/address.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, described, outputColumn } from "../../src/step/params.ts";
import { addressReader } from "../shared/addresses.ts";
import { mapValue } from "../shared/map-text.ts";
import { NearMisses } from "../shared/near-misses.ts";

const keptBits = (version: string, most: number) =>
  described(
    v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(most)),
    `How many leading bits of an ${version} address to keep, from 0 to ${most}.`,
  );

export const ipMask = eventStep({
  name: "ip_mask",
  summary: "Set the last bits of an IP address to zero.",
  details:
    "A mapped IPv4 address counts as IPv4, and IPv6 is written as RFC 5952 asks. A port, brackets and a zone are " +
    "dropped. Each address of a comma-separated list is masked. Any other value, of any type, becomes null, with a " +
    "warning that does not quote it. See [Privacy and enrichment](privacy.md#ip-addresses).",
  params: {
    column: column("The column to read."),
    ipv4_bits: v.optional(keptBits("IPv4", 32), 24),
    ipv6_bits: v.optional(keptBits("IPv6", 128), 48),
    output_column: outputColumn(),
  },
  examples: [
    { params: { column: "ip" }, input: { ip: "203.0.113.77" }, output: { ip: "203.0.113.0" } },
    {
      params: { column: "ip", ipv6_bits: 32 },
      input: { ip: "[2001:DB8:12::9]:443" },
      output: { ip: "2001:db8::" },
    },
  ],
  build(params, step) {
    const read = addressReader(step.handle, "the result is null");
    const masked = (address: Address) =>
      addressText(maskAddress(address, isIpv4(address) ? params.ipv4_bits : params.ipv6_bits));
    const mask = mapValue(params, step, (value, row, input) => read(value, row, input)?.map(masked).join(", ") ?? null);
    const nearMisses = new NearMisses(step, [params.column], "is not masked");
    return (row) => {
      nearMisses.inspect(row);
      mask(row);
    };
  },
});
