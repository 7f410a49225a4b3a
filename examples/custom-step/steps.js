import { BlockList, isIPv4 } from "node:net";
import { defineCondition, defineStep } from "eventmill";
import * as v from "valibot";

export const truncateIp = defineStep({
  name: "truncate_ip",
  summary: "Zero the end of an IPv4 address.",
  params: v.strictObject({ column: v.string(), keep_octets: v.optional(v.picklist([1, 2, 3]), 3) }),
  build:
    ({ column, keep_octets }) =>
    (row) => {
      const address = row.get(column);
      if (address === undefined || address === null) return;
      // A warning would let the value through whole, so the record is rejected.
      if (!isAddress(address)) return row.reject(`"${column}" is not an IPv4 address`, "bad_ip");
      const octets = address.split(".").fill("0", keep_octets);
      row.set(column, octets.join("."));
    },
});

export const inSubnet = defineCondition({
  name: "in_subnet",
  summary: "The column holds an IPv4 address in a subnet.",
  params: v.strictObject({
    column: v.string(),
    network: v.pipe(v.string(), v.ipv4()),
    bits: v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(32)),
  }),
  build({ column, network, bits }) {
    const subnet = new BlockList();
    subnet.addSubnet(network, bits);
    return (row) => {
      const address = row.get(column);
      return isAddress(address) && subnet.check(address);
    };
  },
});

function isAddress(value) {
  return typeof value === "string" && isIPv4(value);
}
