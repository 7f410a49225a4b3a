import { isRecord } from "../values/plain.ts";
import type { SchemaObject } from "./drafts.ts";
import { pointerKey } from "./fault.ts";

/** A schema with an `$id`, or a whole document: what the references within it are relative to. */
export interface Resource {
  readonly uri: string;
  readonly root: SchemaObject;
  readonly anchors: Map<string, SchemaObject>;
  /** `$recursiveAnchor` is the one with the empty name. */
  readonly dynamicAnchors: Map<string, SchemaObject>;
}

/** Stands for the address of a document that has no `$id`. */
const NOWHERE = "schema:/";
/** Each nested `$id` copies the address around it. */
const LONGEST_URI = 2000;
const HOLDS_DATA = new Set(["const", "enum", "default", "examples"]);
const HOLDS_NAMED_SCHEMAS = /^(?:\$defs|definitions|properties|patternProperties|dependencies|dependentSchemas)$/;

/** Finds what a `$ref` names, among the documents that it was given. It never fetches one. */
export class Resources {
  private readonly byUri = new Map<string, Resource>();
  private readonly owners = new Map<SchemaObject, Resource>();

  constructor(
    documents: readonly SchemaObject[],
    private readonly others?: Resources,
  ) {
    for (const document of documents) this.add(document, undefined);
  }

  ownerOf(schema: SchemaObject): Resource | undefined {
    return this.owners.get(schema) ?? this.others?.ownerOf(schema);
  }

  resolve(reference: string, from: Resource): SchemaObject | boolean {
    const [address, fragment] = split(reference);
    const uri = absolute(address, from.uri);
    const resource = address === "" ? from : (this.byUri.get(uri) ?? this.others?.byUri.get(uri));
    const target = resource && within(resource, fragment);
    if (isRecord(target) || typeof target === "boolean") return target;
    throw new Error(`can't resolve reference ${reference} from id ${from.uri.replace(NOWHERE, "") || "#"}`);
  }

  private add(schema: unknown, outer: Resource | undefined): void {
    if (Array.isArray(schema)) for (const item of schema) this.add(item, outer);
    if (!isRecord(schema)) return;
    // Draft-07 writes an anchor as an `$id`.
    const [address, anchor] = split(typeof schema.$id === "string" ? schema.$id : "");
    const resource = outer && address === "" ? outer : this.open(absolute(address, outer?.uri ?? NOWHERE), schema);
    this.owners.set(schema, resource);
    for (const name of new Set([anchor, schema.$anchor, schema.$dynamicAnchor])) {
      if (typeof name !== "string" || name === "") continue;
      if (resource.anchors.has(name)) throw ambiguous(`#${name}`);
      resource.anchors.set(name, schema);
    }
    if (typeof schema.$dynamicAnchor === "string") resource.dynamicAnchors.set(schema.$dynamicAnchor, schema);
    if (schema.$recursiveAnchor === true && schema === resource.root) resource.dynamicAnchors.set("", schema);
    for (const [keyword, value] of Object.entries(schema)) {
      if (HOLDS_DATA.has(keyword)) continue;
      this.add(HOLDS_NAMED_SCHEMAS.test(keyword) && isRecord(value) ? Object.values(value) : value, resource);
    }
  }

  private open(uri: string, root: SchemaObject): Resource {
    if (uri.length > LONGEST_URI) throw new Error(`an $id is longer than ${LONGEST_URI} characters`);
    if (this.byUri.has(uri)) throw ambiguous(uri.replace(NOWHERE, ""));
    const resource = { uri, root, anchors: new Map(), dynamicAnchors: new Map() };
    this.byUri.set(uri, resource);
    return resource;
  }
}

export function split(reference: string): [address: string, fragment: string] {
  const at = reference.indexOf("#");
  return at < 0 ? [reference, ""] : [reference.slice(0, at), reference.slice(at + 1)];
}

function absolute(address: string, base: string): string {
  if (address === "") return base;
  return URL.canParse(address, base) ? new URL(address, base).href : address;
}

function within({ root, anchors }: Resource, fragment: string): unknown {
  if (fragment === "" || fragment === "/") return root;
  if (!fragment.startsWith("/")) return anchors.get(fragment);
  let found: unknown = root;
  for (const part of fragment.split("/").slice(1)) {
    const key = pointerKey(decodeURIComponent(part));
    if (typeof found !== "object" || found === null || !Object.hasOwn(found, key)) return undefined;
    found = (found as SchemaObject)[key];
  }
  return found;
}

function ambiguous(reference: string): Error {
  return new Error(`reference "${reference}" resolves to more than one schema`);
}
