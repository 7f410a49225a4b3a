import { type CityResponse, Reader } from "mmdb-lib";
import { type Address, addressText, isIpv4 } from "../ip/address.ts";
import { RecentCache } from "../recent-cache.ts";
import { float } from "../values/numbers.ts";
import { isRecord } from "../values/plain.ts";
import type { Value, ValueObject } from "../values/value.ts";

/** Decoded records and their shared parts. One in all its languages takes a kilobyte or two. */
const CACHED_RECORDS = 10_000;
/** The zeros between the search tree and the records. */
const SEPARATOR = Buffer.alloc(16);
const MEMBERS = ["continent", "country", "city", "location", "registered_country", "represented_country", "traits"];

/** Rejects the record whose address led to the damage. */
class DamagedDatabaseError extends Error {
  override name = "DamagedDatabaseError";
  readonly code = "bad_database";
}

/** An MMDB file whose records are laid out as in MaxMind's City and Country databases. */
export class GeoDatabase {
  private readonly reader: Reader<CityResponse>;

  /** Throws if the bytes are not a whole MMDB file. */
  constructor(bytes: Buffer) {
    try {
      this.reader = new Reader(bytes, { cache: new RecentCache(CACHED_RECORDS) });
    } catch (cause) {
      const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
      throw new Error(isGzip ? "it is compressed; unpack it first" : "it is not an MMDB file, or is cut short", {
        cause,
      });
    }
    const { searchTreeSize, binaryFormatMajorVersion } = this.reader.metadata;
    if (binaryFormatMajorVersion !== 2) throw new Error("it is not in version 2 of the MMDB format");
    if (!SEPARATOR.equals(bytes.subarray(searchTreeSize, searchTreeSize + SEPARATOR.length)))
      throw new Error("it is damaged: its search tree does not end where it should");
  }

  /** Nothing for an address of no known place, and "foreign" for a record of some other layout. */
  locate(address: Address): ValueObject | "foreign" | undefined {
    const record = this.recordOf(address);
    if (record === null) return undefined;
    const { continent, country, subdivisions, city, location } = record;
    const place = {
      continent: text(continent?.names?.en),
      country: text(country?.names?.en),
      country_code: text(country?.iso_code),
      region: text(subdivisions?.[0]?.names?.en),
      city: text(city?.names?.en),
      latitude: degrees(location?.latitude),
      longitude: degrees(location?.longitude),
    };
    if (place.continent !== null || Object.values(place).some((value) => value !== null)) return place;
    return isRecord(record) && MEMBERS.some((name) => isRecord(record[name])) ? undefined : "foreign";
  }

  private recordOf(address: Address): CityResponse | null {
    // The reader would take the first 32 bits for an IPv4 address.
    if (!isIpv4(address) && this.reader.metadata.ipVersion === 4) return null;
    try {
      return this.reader.get(addressText(address)) ?? null;
    } catch (cause) {
      throw new DamagedDatabaseError("the database is damaged where it holds this address", { cause });
    }
  }
}

function text(value: unknown): Value {
  return typeof value === "string" ? value : null;
}

function degrees(value: unknown): Value {
  return typeof value === "number" && Number.isFinite(value) ? float(value) : null;
}
