/** Numbers the states that the model writes, and keeps what the checker may ask about each. */
import { type Reader, Writer } from "../snapshot/bytes.js";
import { Column } from "./column.js";
import { Key, StateStore } from "./store.js";

const BATCH = 16;

/** A state that has been written, and has no number yet. */
class Pending extends Key {
  flags = 0;
  labels = 0;
  /** Its place in the row. */
  position = 0;
}

export class States {
  /** A state is written here, after those that are queued. */
  readonly writer = new Writer();
  readonly flags = new Column(Uint8Array);
  readonly labels = new Column(Int32Array);
  readonly outcomes = new Column(Int32Array);
  private store = new StateStore();
  private readonly queue = Array.from({ length: BATCH }, () => new Pending());
  private queued = 0;
  /** Where the queued states end in the writer, in words of four bytes. */
  private queueEnd = 0;
  /** Never read. Storing it keeps the reads of `StateStore.prefetch` from being optimised away. */
  prefetched = 0;
  /** The size of all the states together. */
  bytes = 0;

  get size(): number {
    return this.store.size;
  }

  /** Where the state that is being written starts in the writer. */
  get start(): number {
    return this.queueEnd << 2;
  }

  /** Drops whatever was written and neither added nor queued. */
  begin(): Writer {
    this.writer.length = this.start;
    return this.writer;
  }

  add(flags: number): number {
    const pending = this.finish(flags, 0);
    pending.hashIn(this.writer.words);
    return this.intern(pending);
  }

  /**
   * As `add`, but the number arrives in `targets[position]` by the next `flush`. Looking states up together is faster.
   */
  enqueue(flags: number, labels: number, targets: Int32Array, position: number): void {
    const pending = this.finish(flags, labels);
    pending.position = position;
    this.queueEnd = pending.to;
    if (++this.queued === BATCH) this.flush(targets);
  }

  flush(targets: Int32Array): void {
    const { queue, queued, store } = this;
    for (let i = 0; i < queued; i++) queue[i].hashIn(this.writer.words);
    let prefetched = 0;
    for (let i = 0; i < queued; i++) prefetched |= store.prefetch(queue[i]);
    this.prefetched = prefetched & 1;
    this.queued = this.queueEnd = 0;
    for (let i = 0; i < queued; i++) targets[queue[i].position] = this.intern(queue[i]);
  }

  private finish(flags: number, labels: number): Pending {
    const pending = this.queue[this.queued];
    pending.from = this.queueEnd;
    pending.to = this.writer.finish();
    pending.flags = flags;
    pending.labels = labels;
    return pending;
  }

  private intern(pending: Pending): number {
    const { size } = this.store;
    const state = this.store.intern(this.writer.words, pending);
    if (state !== size) return state;
    this.flags.set(state, pending.flags);
    if (pending.labels !== 0) this.labels.set(state, pending.labels);
    this.bytes += 4 * (pending.to - pending.from);
    return state;
  }

  open(state: number, reader: Reader): void {
    this.store.open(state, reader);
  }

  release(): void {
    this.store = new StateStore();
  }
}
