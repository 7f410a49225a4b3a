import { type Address, parseAddresses } from "../../src/lib/ip/address.ts";
import { describeType, type Value } from "../../src/lib/values/value.ts";
import type { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepHandle } from "../../src/step/handle.ts";

/** Gives a value's IP addresses, or warns. The warning never quotes the value, which may be an address with a slip. */
export function addressReader(handle: StepHandle, consequence: string) {
  return (value: Value, row: Row, input: Column): Address[] | undefined => {
    const addresses = typeof value === "string" ? parseAddresses(value) : undefined;
    if (addresses) return addresses;
    handle.warn(
      row,
      "bad_ip",
      () => `${input.quoted} holds ${describeType(value)} that is no IP address; ${consequence}`,
    );
    return undefined;
  };
}
