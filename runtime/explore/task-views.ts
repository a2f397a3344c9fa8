/**
 * Finds the states in which an async program is back where it began, which the skewed search counts as initial.
 *
 * An async loop makes its first round inside the call that started it, and later ones inside the event loop. The frames
 * below it differ, so no later state equals the first. States are therefore compared by views: a view is a snapshot
 * that leaves out whatever runs the task, both its frames and its bookkeeping.
 */
import { Buffer } from "node:buffer";
import { clock } from "../async/clock.js";
import { immediates, jobs, paused, ticks, timers, unhandled } from "../async/queues.js";
import { isLoaded } from "../calls/prelude-parts.js";
import type { BaseObject } from "../heap/base.js";
import { isCell } from "../heap/kinds.js";
import { frameSizes } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { append, isArray } from "../machine/primordials.js";
import { rewind } from "../program/run.js";
import { Writer } from "../snapshot/bytes.js";
import type { Decoder } from "../snapshot/decoder.js";
import { Encoder } from "../snapshot/encoder.js";
import { placeOfSite } from "../source/places.js";

const QUEUES: readonly object[] = [jobs, paused, ticks, timers, unhandled];

/** The prelude's own variables and lists, the mark for the end of a turn, and a clock that the program never reads. */
function isBookkeeping({ isShared, value }: BaseObject): boolean {
  if (value === clock) return clock.value === undefined;
  if (value === immediates) return immediates.length === 1 && !immediates[0].referenced;
  return isShared && (isCell(value) || (isArray(value) && !QUEUES.includes(value)));
}

export class TaskViews {
  private readonly writer = new Writer();
  private readonly encoder: Encoder;
  /** The views of the initial states, and how many states have been compared with all of them. */
  private readonly initialViews = new Set<string>();
  private compared = 0;

  /** `restore` decodes a state, and returns whether it has views. */
  constructor(
    decoder: Decoder,
    private readonly restore: (state: number) => boolean,
  ) {
    this.encoder = new Encoder(this.writer, decoder, isBookkeeping);
  }

  /** Reports the states, of the first `size`, whose outermost view is one of an initial state's. */
  findRestarts(initial: readonly number[], size: number, report: (state: number) => void): void {
    const { initialViews } = this;
    const known = initialViews.size;
    for (const state of initial) for (const view of this.viewsOf(state)) initialViews.add(view);
    if (initialViews.size > known) this.compared = 0;
    for (; initialViews.size > 0 && this.compared < size; this.compared++) {
      const view = this.viewsOf(this.compared).at(-1);
      if (view !== undefined && initialViews.has(view)) report(this.compared);
    }
  }

  private viewsOf(state: number): string[] {
    const views = this.restore(state) ? this.ofRestored() : [];
    rewind();
    return views.map((view) => view.toString("latin1"));
  }

  /**
   * The views of the state just decoded, one for each running task or callback, innermost first. Each holds the heap,
   * and the frames from the innermost out to that task's own.
   */
  private ofRestored(): Buffer[] {
    if (!isLoaded("event-loop")) return [];
    const { encoder, writer } = this;
    const { height, waiting, waitingStart, waitingEnd } = stack;
    const views: Buffer[] = [];
    const isOwn = (at: number): boolean => at < waitingEnd && placeOfSite(waiting[at] as number).length > 0;
    for (let at = waitingStart, frames = 1; at < waitingEnd; frames++) {
      const wasOwn = isOwn(at);
      at += frameSizes[waiting[at] as number];
      if (!wasOwn || isOwn(at)) continue;
      stack.waitingEnd = at;
      stack.height = frames;
      writer.length = 0;
      encoder.state();
      const words = writer.finish();
      if (encoder.opaque === undefined) append(views, Buffer.from(writer.words.slice(0, words).buffer));
    }
    stack.waitingEnd = waitingEnd;
    stack.height = height;
    return views;
  }
}
