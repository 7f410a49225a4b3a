// Writes a small database in the MaxMind DB format, for tests and examples. It shares no data between records.
const TYPES = { string: 2, double: 3, uint16: 5, uint32: 6, map: 7, uint64: 9, array: 11, boolean: 14 };
const METADATA_MARKER = Buffer.from("\xab\xcd\xefMaxMind.com", "latin1");
const SEPARATOR_BYTES = 16;
const RECORD_BYTES = 3;

/** A record as in a City database. Leave out `region`, `city` and the position for one as in a Country database. */
export function cityRecord({ continent, country, country_code, region, city, latitude, longitude }) {
  const named = (en) => en && { names: { en } };
  return {
    continent: named(continent),
    country: country && { iso_code: country_code, ...named(country) },
    subdivisions: region && [named(region)],
    city: named(city),
    location: latitude === undefined ? undefined : { latitude, longitude },
  };
}

/** The file's bytes, from records by network: `{ "192.0.2.0/24": record }`. List a network before those within it. */
export function writeMmdb(networks, { ipVersion = 6, type = "Example-City" } = {}) {
  const nodes = [[]];
  const records = [];
  let offset = 0;
  for (const [network, record] of Object.entries(networks)) {
    const bits = bitsOf(network, ipVersion);
    let node = nodes[0];
    for (const bit of bits.slice(0, -1)) {
      const side = node[bit];
      if (side?.node === undefined) node[bit] = { node: nodes.push([side, side]) - 1 };
      node = nodes[node[bit].node];
    }
    node[bits.at(-1)] = { offset };
    records.push(encode(record));
    offset += records.at(-1).length;
  }

  const pointer = (side) => (side ? (side.node ?? nodes.length + SEPARATOR_BYTES + side.offset) : nodes.length);
  const tree = nodes.flatMap(([left, right]) => [left, right].map((side) => bigEndian(pointer(side), RECORD_BYTES)));
  const metadata = {
    binary_format_major_version: unsigned("uint16", 2),
    binary_format_minor_version: unsigned("uint16", 0),
    build_epoch: unsigned("uint64", 1),
    database_type: type,
    description: { en: "Made-up places" },
    ip_version: unsigned("uint16", ipVersion),
    languages: ["en"],
    node_count: unsigned("uint32", nodes.length),
    record_size: unsigned("uint16", 8 * RECORD_BYTES),
  };
  return Buffer.concat([...tree, Buffer.alloc(SEPARATOR_BYTES), ...records, METADATA_MARKER, encode(metadata)]);
}

/** The network's leading bits. In an IPv6 tree, IPv4 lies under 96 zeros. */
function bitsOf(network, ipVersion) {
  const [address, length] = network.split("/");
  const binary = (text, separator, radix, width) =>
    (text ? text.split(separator) : [])
      .map((part) => Number.parseInt(part, radix).toString(2).padStart(width, "0"))
      .join("");
  if (!address.includes(":"))
    return "0".repeat(ipVersion === 6 ? 96 : 0) + binary(address, ".", 10, 8).slice(0, length);
  const [head, tail = ""] = address.split("::").map((half) => binary(half, ":", 16, 16));
  return (head.padEnd(128 - tail.length, "0") + tail).slice(0, length);
}

function encode(value) {
  if (Buffer.isBuffer(value)) return value;
  if (typeof value === "string") return field("string", Buffer.byteLength(value), Buffer.from(value));
  if (typeof value === "boolean") return field("boolean", Number(value));
  if (typeof value === "number") {
    const bytes = Buffer.alloc(8);
    bytes.writeDoubleBE(value);
    return field("double", 8, bytes);
  }
  if (Array.isArray(value)) return field("array", value.length, ...value.map(encode));
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return field("map", members.length, ...members.flat().map(encode));
}

function unsigned(type, value) {
  const size = type === "uint16" ? 2 : 4;
  return field(type, size, bigEndian(value, size));
}

function field(type, size, ...content) {
  if (size > 284) throw new RangeError("this writer takes no text, list or object longer than 284");
  const code = TYPES[type];
  const control = [(code > 7 ? 0 : code << 5) | Math.min(size, 29)];
  if (code > 7) control.push(code - 7);
  if (size >= 29) control.push(size - 29);
  return Buffer.concat([Buffer.from(control), ...content]);
}

function bigEndian(value, size) {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntBE(value, 0, size);
  return bytes;
}
