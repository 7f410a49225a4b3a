import { type EventBatch, RowBatch } from "../transform/event-batch.ts";
import type { OutputAdapter } from "./adapters.ts";
import type { Supply } from "./supply.ts";

const DONE = { done: true, value: undefined } as const;
const NO_EVENTS = new RowBatch([]);

/**
 * Hands a run's rows to its consumer. It is not a generator, because a generator costs several promises for each item,
 * and cannot be closed while it waits for a quiet source.
 */
export class Delivery<Item> implements AsyncIterableIterator<Item> {
  private events: EventBatch = NO_EVENTS;
  private index = 0;
  private isFinished = false;
  private refilling: Promise<unknown> | undefined;

  constructor(
    private readonly supply: Supply,
    private readonly adapter: OutputAdapter<Item>,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Item>> {
    if (this.refilling) return this.refilling.then(() => this.next());
    if (this.isFinished) return Promise.resolve(DONE);
    this.supply.undelivered = 0;
    if (this.index < this.events.length && !this.supply.isOver) {
      try {
        return Promise.resolve(this.take());
      } catch (error) {
        return this.throw(error);
      }
    }
    const result = this.refill();
    this.refilling = result.catch(() => {});
    return result;
  }

  /** Notes that the next row of the item in the consumer's hands has been dealt with. */
  acknowledge(): void {
    if (!this.isFinished) this.supply.undelivered--;
  }

  async return(): Promise<IteratorResult<Item>> {
    if (this.isFinished) return DONE;
    this.isFinished = true;
    await this.supply.stop();
    return DONE;
  }

  async throw(error: unknown): Promise<IteratorResult<Item>> {
    await this.return();
    throw error;
  }

  private async refill(): Promise<IteratorResult<Item>> {
    try {
      const events = await this.supply.nextBatch();
      if (!events || this.isFinished) {
        this.isFinished = true;
        return DONE;
      }
      this.events = events;
      this.index = 0;
      return this.take();
    } catch (error) {
      return this.isFinished ? DONE : await this.throw(error);
    } finally {
      this.refilling = undefined;
    }
  }

  private take(): IteratorResult<Item> {
    const value = this.adapter.make(this.events, this.index);
    const size = this.adapter.size(value);
    this.supply.undelivered = size;
    this.supply.coordinator.yielded(this.events, this.index, this.index + size);
    this.index += size;
    return { done: false, value };
  }
}
