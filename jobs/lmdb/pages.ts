// lmdb maps its file and trusts it: a missing page is a SIGBUS, and a zeroed one may be a crash or a wrong answer.
// It has no checker, so this reads its B-trees with plain reads, which can fail safely.
import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { StateDamage } from "./faults.ts";

export const PAGE_BYTES = 4096;

// The layout of lmdb's data version 2, on a 64-bit little-endian machine.
const PAGE = { transaction: 8, flags: 18, lower: 20, upper: 22, span: 20, body: 24 };
const KIND = { branch: 1, leaf: 2, overflow: 4, header: 8, mask: 0x6f };
const HEADER = { magic: 24, version: 28, free: 48, main: 96, lastPage: 144, transaction: 152, bytes: 160 };
const TREE = { depth: 6, entries: 32, root: 40, bytes: 48 };
const NODE = { flags: 4, keyBytes: 6, key: 8, overflowBytes: 24 };
const LOCK = { transaction: 8 };
const MAGIC = 0xbeefc0de;
const DATA_VERSION = 2;
const IS_OVERFLOW = 1;
const IS_TREE = 2;
const FREE_LIST = "free pages";
const READS_BETWEEN_YIELDS = 2048;

/** One stored value. Its bytes are read only if they are asked for. */
export interface StoredValue {
  database: string;
  key: Buffer;
  size: number;
  value(): Buffer;
}

export class PageFile {
  private readonly descriptor: number;
  private lastPage = 0;
  private lastTransaction = 0;
  private walkedBytes = 0;
  private reads = 0;

  constructor(private readonly path: string) {
    this.descriptor = openSync(path, "r");
  }

  get size(): number {
    return fstatSync(this.descriptor).size;
  }

  /**
   * Whether a full disk stopped lmdb while it made the file. A file that was cut short later differs: it has
   * transactions on record.
   */
  isUnfinished(): boolean {
    if (this.size === 0) return hasUnusedLock(this.path);
    if (this.size < HEADER.bytes || this.size >= 2 * PAGE_BYTES) return false;
    const header = this.read(0, HEADER.bytes);
    return header.readUInt32LE(HEADER.magic) === MAGIC && numberAt(header, HEADER.transaction) === 0;
  }

  /** The later of the two headers. Both must be whole, or lmdb would go back a transaction in silence. */
  header(): Buffer {
    if (this.size === 0) throw new StateDamage("it is empty");
    // A read may catch another process halfway through a commit.
    let both = this.readHeaders();
    for (let earlier: Buffer | undefined; !earlier?.equals(both); both = this.readHeaders()) earlier = both;
    const headers = [both.subarray(0, HEADER.bytes), both.subarray(HEADER.bytes)];
    headers.forEach(checkHeader);
    const [first, second] = headers.map((header) => numberAt(header, HEADER.transaction));
    // Transactions write to the two headers in turn.
    if (first + second > 0 && Math.abs(first - second) !== 1) throw new StateDamage("its two headers disagree");
    return headers[first >= second ? 0 : 1];
  }

  /** Checks every page in use, and shows `visit` each entry. Hold a read transaction, so that no writer reuses them. */
  async walk(visit: (entry: StoredValue) => void): Promise<void> {
    const header = this.header();
    this.lastPage = numberAt(header, HEADER.lastPage);
    this.lastTransaction = numberAt(header, HEADER.transaction);
    this.walkedBytes = this.size;
    const databases = new Map<string, Buffer>();
    await this.walkTree(FREE_LIST, header.subarray(HEADER.free), ({ value }) => value());
    await this.walkTree("databases", header.subarray(HEADER.main), ({ key, size, value }, flags) => {
      if (flags !== IS_TREE || size !== TREE.bytes) throw new StateDamage("its list of databases is unreadable");
      databases.set(`${key}`.replace(/\0$/, ""), value());
    });
    for (const [name, tree] of databases) await this.walkTree(name, tree, visit);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private readHeaders(): Buffer {
    return Buffer.concat([this.read(0, HEADER.bytes), this.read(1, HEADER.bytes)]);
  }

  private async walkTree(database: string, tree: Buffer, visit: (entry: StoredValue, flags: number) => void) {
    const depth = tree.readUInt16LE(TREE.depth);
    const expected = numberAt(tree, TREE.entries);
    const isEmpty = tree.readBigInt64LE(TREE.root) === -1n;
    const pending: { number: number; level: number; least?: Buffer }[] = isEmpty
      ? []
      : [{ number: numberAt(tree, TREE.root), level: 1 }];
    const compare = database === FREE_LIST ? compareNumbers : Buffer.compare;
    let entries = 0;
    let lastKey: Buffer | undefined;
    for (let next = pending.pop(); next && entries <= expected; next = pending.pop()) {
      const { number, level, least } = next;
      if (least && lastKey && compare(lastKey, least) >= 0) throw unreadable(number);
      const isLeaf = level >= depth;
      const nodes = nodesOf(this.page(number, isLeaf ? KIND.leaf : KIND.branch, PAGE_BYTES), number);
      if (isLeaf) {
        for (const node of nodes) {
          const entry = this.entryOf(database, node, number);
          if (lastKey && compare(lastKey, entry.key) >= 0) throw unreadable(number);
          if (least && compare(least, entry.key) > 0) throw unreadable(number);
          lastKey = entry.key;
          visit(entry, node.readUInt16LE(NODE.flags));
        }
        entries += nodes.length;
      } else {
        const children = nodes.map((node, index) => {
          return { number: node.readUIntLE(0, 6), level: level + 1, least: index === 0 ? least : keyOf(node) };
        });
        pending.push(...children.reverse());
      }
      if (this.reads < READS_BETWEEN_YIELDS) continue;
      this.reads = 0;
      await yieldToEventLoop();
    }
    if (entries !== expected)
      throw new StateDamage(`"${database}" does not have the ${expected} entries that it should`);
  }

  private entryOf(database: string, node: Buffer, number: number): StoredValue {
    const size = node.readUInt32LE(0);
    const flags = node.readUInt16LE(NODE.flags);
    const key = keyOf(node);
    const start = NODE.key + key.length;
    const end = start + (flags === IS_OVERFLOW ? NODE.overflowBytes : size);
    if (flags > IS_TREE || end > node.length) throw unreadable(number);
    if (flags !== IS_OVERFLOW) return { database, key, size, value: () => node.subarray(start, end) };
    const first = numberAt(node, start);
    if (first * PAGE_BYTES + PAGE.body + size > this.walkedBytes) throw cutShort();
    const value = () => {
      const pages = this.page(first, KIND.overflow, PAGE.body + size);
      if (pages.readUInt32LE(PAGE.span) * PAGE_BYTES < pages.length) throw unreadable(first);
      return pages.subarray(PAGE.body);
    };
    return { database, key, size, value };
  }

  private page(number: number, kind: number, bytes: number): Buffer {
    if (number > this.lastPage) throw new StateDamage(`it points to a page ${number}, which it never had`);
    const page = this.read(number, bytes);
    if (numberAt(page, 0) !== number || (page.readUInt16LE(PAGE.flags) & KIND.mask) !== kind) throw unreadable(number);
    // lmdb would mistake a page of a later transaction for a dirty page in memory, and write to it.
    if (numberAt(page, PAGE.transaction) > this.lastTransaction) throw unreadable(number);
    return page;
  }

  private read(number: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(length);
    this.reads++;
    if (readSync(this.descriptor, bytes, 0, length, number * PAGE_BYTES) < length) throw cutShort();
    return bytes;
  }
}

function checkHeader(header: Buffer, number: number): void {
  const isWhole =
    (header.readUInt16LE(PAGE.flags) & KIND.mask) === KIND.header &&
    header.readUInt32LE(HEADER.magic) === MAGIC &&
    header.readUInt16LE(HEADER.version) === DATA_VERSION &&
    header.readUInt32LE(HEADER.free) === PAGE_BYTES &&
    numberAt(header, HEADER.lastPage) > 0;
  if (!isWhole) throw new StateDamage(`page ${number} is not an lmdb header`);
}

/** Closing a lock file drops this process's locks on it, so this is only for a database that cannot be open. */
function hasUnusedLock(path: string): boolean {
  const lock = existsSync(`${path}-lock`) ? readFileSync(`${path}-lock`) : undefined;
  return lock?.subarray(LOCK.transaction, LOCK.transaction + 8).every((byte) => byte === 0) ?? false;
}

/** A page's nodes. Each buffer runs from the node's start to the page's end. */
function nodesOf(page: Buffer, number: number): Buffer[] {
  const lower = PAGE.body + page.readUInt16LE(PAGE.lower);
  const upper = PAGE.body + page.readUInt16LE(PAGE.upper);
  if (lower === PAGE.body || lower % 2 !== 0 || lower > upper || upper > PAGE_BYTES) throw unreadable(number);
  const nodes = [];
  for (let at = PAGE.body; at < lower; at += 2) {
    const start = PAGE.body + page.readUInt16LE(at);
    if (start < upper || start + NODE.key > PAGE_BYTES) throw unreadable(number);
    if (start + NODE.key + page.readUInt16LE(start + NODE.keyBytes) > PAGE_BYTES) throw unreadable(number);
    nodes.push(page.subarray(start));
  }
  return nodes;
}

function keyOf(node: Buffer): Buffer {
  return node.subarray(NODE.key, NODE.key + node.readUInt16LE(NODE.keyBytes));
}

/** The free list's keys are little-endian numbers. */
function compareNumbers(left: Buffer, right: Buffer): number {
  return Buffer.from(left).reverse().compare(Buffer.from(right).reverse());
}

function numberAt(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function unreadable(number: number): StateDamage {
  return new StateDamage(`page ${number} has been overwritten`);
}

function cutShort(): StateDamage {
  return new StateDamage("it has been cut short");
}
