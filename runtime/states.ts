/** Numbers the states that the model writes, and keeps what the checker may ask about each. */
import { type Reader, Writer } from "./heap/bytes.js";
import { Column } from "./heap/column.js";
import { hashOf, StateStore } from "./heap/store.js";

const BATCH = 8;

export class States {
  /** A state is written here, after those that are queued. */
  readonly writer = new Writer();
  readonly flags = new Column(Uint8Array);
  readonly labels = new Column(Int32Array);
  readonly outcomes = new Column(Int32Array);
  private store = new StateStore();
  /** Per queued state: where its words end, its hash, its flags with its place in the row, and its labels. */
  private readonly queue = new Int32Array(4 * BATCH);
  private queued = 0;
  /** In words, where the queued states end. */
  private mark = 0;
  prefetched = 0;
  /** The size of all the states together. */
  bytes = 0;

  get size(): number {
    return this.store.size;
  }

  /** Drops whatever was written and neither added nor queued. */
  begin(): Writer {
    this.writer.length = this.mark << 2;
    return this.writer;
  }

  add(flags: number): number {
    const end = this.writer.finish();
    return this.intern(this.mark, end, hashOf(this.writer.words, this.mark, end), flags, 0);
  }

  /** As `add`, but the number arrives in `targets[position]` by the next `flush`. Looking states up together is faster. */
  enqueue(flags: number, labels: number, targets: Int32Array, position: number): void {
    const { queue } = this;
    const at = 4 * this.queued++;
    const end = this.writer.finish();
    queue[at] = end;
    queue[at + 1] = hashOf(this.writer.words, this.mark, end);
    queue[at + 2] = (position << 8) | flags;
    queue[at + 3] = labels;
    this.mark = end;
    if (this.queued === BATCH) this.flush(targets);
  }

  flush(targets: Int32Array): void {
    const { queue, store } = this;
    const end = 4 * this.queued;
    let prefetched = 0;
    for (let at = 0; at < end; at += 4) prefetched |= store.prefetch(queue[at + 1]);
    this.prefetched = prefetched & 1;
    this.queued = this.mark = 0;
    for (let at = 0, from = 0; at < end; from = queue[at], at += 4) {
      targets[queue[at + 2] >> 8] = this.intern(from, queue[at], queue[at + 1], queue[at + 2] & 255, queue[at + 3]);
    }
  }

  private intern(from: number, to: number, hash: number, flags: number, labels: number): number {
    const { size } = this.store;
    const state = this.store.intern(this.writer.words, from, to, hash);
    if (state !== size) return state;
    this.flags.set(state, flags);
    if (labels !== 0) this.labels.set(state, labels);
    this.bytes += 4 * (to - from);
    return state;
  }

  open(state: number, reader: Reader): void {
    this.store.open(state, reader);
  }

  release(): void {
    this.store = new StateStore();
  }
}
