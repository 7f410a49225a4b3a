import { closedError } from "../lib/errors.ts";

export interface Resource {
  close(): void | Promise<void>;
}

/** What a compiled config's steps share, such as a Python interpreter. It is closed once the last run has ended. */
export class Resources {
  /** No further run may begin. */
  isClosed = false;
  private readonly byKey = new Map<symbol, Resource>();
  private isReleased = false;
  private runs = 0;

  get isEmpty(): boolean {
    return this.byKey.size === 0;
  }

  get<Wanted extends Resource>(key: symbol, create: () => Wanted): Wanted {
    if (this.isReleased) throw closedError();
    if (!this.byKey.has(key)) this.byKey.set(key, create());
    return this.byKey.get(key) as Wanted;
  }

  /** Counts a run as under way, until the returned function is first called. */
  hold(): () => Promise<void> | undefined {
    if (this.isClosed) throw closedError();
    this.runs++;
    let isHeld = true;
    return () => {
      if (!isHeld) return undefined;
      isHeld = false;
      return --this.runs === 0 && this.isClosed ? this.release() : undefined;
    };
  }

  /** It does not wait for runs under way, since one of them may be the caller. The last to end releases everything. */
  async close(): Promise<void> {
    this.isClosed = true;
    if (this.runs === 0) await this.release();
  }

  private async release(): Promise<void> {
    if (this.isReleased) return;
    this.isReleased = true;
    await Promise.all(Array.from(this.byKey.values(), (resource) => resource.close()));
  }
}
