/** The running program's control state, which instrumented code knows as `$`, and the interface to its scheduler. */
import { isNativeError } from "node:util/types";
import type { Role } from "../../instrument/compiled.js";
import type { Place } from "../../instrument/refusal.js";
import { DEFAULT_PLAN, type Plan, Restart, Shortcut } from "../contract/plan.js";
import { NativeRangeError } from "./primordials.js";

/** A site's number, then the values that are live there. */
export type Frame = [site: number, ...values: unknown[]];

/** The ways to go on from one draw or choice, called its pieces. There are `width` of them, and at least two. */
export interface Choice {
  readonly width: number;
  readonly nondeterministic: boolean;
  /** Set for `rare()`, as in `Row`. */
  readonly rareLevel?: number;
  /** Set for the program's own hooks. A split of a lazy draw has none, since a trail holds the draw's value. */
  readonly hook?: {
    readonly code: string;
    describe(index: number): string;
    placeOf?(index: number): Place | undefined;
  };
  /** In proportion to the probability of piece `index`, and within a rounding error of the exact weight. */
  weight(index: number): number;
  /** The same for the pieces from `index` on. */
  weightFrom(index: number): number;
}

export interface DrawnInteger {
  readonly name: string;
  readonly count: number;
}

/** What to do where a branch might be overlooked. See decks/assumptions.ts. */
export const enum Assumption {
  Made,
  Refused,
  /** The two runs of a trial. */
  Truth,
  Pretence,
}

/** Whoever drives the program: the search, a replay, the loader, or the evaluation of a predicate. */
export interface Scheduler {
  /** A gate is the moment just before a draw or choice, or a `step()`. True suspends the program there. */
  gate(observed: boolean): boolean;
  /** A gate at the head of a loop, which is never observed. Only a search has use for one. */
  gateOfLoop?(): boolean;
  /** Without this, the assumption is made. A search must then have tried it. */
  assume?(): Assumption;
  decide(choice: Choice): number;
  /** A plain number, or a lazy one. `integer` is set if it is only a means to draw one of `count` integers. */
  random(integer?: DrawnInteger): number | object;
  /**
   * Told of each output of a seeded generator, and whether its seed is random. Returns whether a draw is to take its
   * place. A replay has plain seeds, and goes by its trail.
   */
  takesOutput?(isIdeal: boolean): boolean;
  /** While modules load into the base heap: what `Math.random()` or `Date.now()` gives, if that is to be unknown. */
  unknownDraw?(): object | undefined;
  unknownDate?(): object | undefined;
  /** Called when there is nothing to choose. */
  deadlock(): never;
  /** Called now and then while the program runs. */
  poll(): void;
  reward?(name: string, amount: number): void;
  /** Told of each `throw` statement. */
  threw?(value: unknown): void;
  readonly values?: ValueWatcher | undefined;
}

/** Hears of the values in a replay's watched code. */
export interface ValueWatcher {
  /** How many draws and choices the run has made. */
  readonly steps: number;
  /** `began` is what `steps` was as the code began. `keys` lead from `value` to the part of it that is meant. */
  saw(role: Role, began: number, name: string, value: unknown, keys: readonly unknown[]): void;
}

/** Node's own stack holds about 11,000 small frames. Counting makes the overflow the same on every run. */
export const MAX_DEPTH = 12_000;
const TICKS_PER_POLL = 4096;

/** Thrown to end a run at once. Instrumented `catch` and `finally` blocks let it pass. */
const ABANDONED = Symbol("abandoned");

class Machine {
  /**
   * Set from the moment a run starts to stop. Functions then save their frames and return. Code that cannot
   * do so, such as a getter's caller, is stopped by the next call, loop or return, and the run is abandoned.
   */
  unwinding = false;
  isInRun = false;
  /** How many more calls and loop rounds may pass before the scheduler is polled, and how often this run has been. */
  fuel = TICKS_PER_POLL;
  polls = 0;
  depth = 0;
  /**
   * While this is false, every plain object and array outside the base heap has only ordinary properties, so a
   * snapshot can skip reflection. Anything that could break that sets it.
   */
  mayBeIrregular = false;
  /** Whether anything was written since this was last cleared. */
  wrote = false;
  /** Whether the program has caught an `Error` since this was last cleared. */
  caughtError = false;
  /** What a resumed site receives. */
  value: unknown = undefined;
  threw = false;
  /** How a generator is being resumed. */
  request = 0;
  /** How many nondeterministic choices this thread has seen. It tells whether a draw is older than one. */
  epoch = 0;
  /** Whether this thread has ever made a discrete draw, split one as an integer, or made random bytes. */
  lazyIntegers = false;
  splitsIntegers = false;
  lazyBytes = false;
  /** Whether it has ever left a narrow floor lazy for the sake of a timer, or made a joint of variables. */
  lazyDelays = false;
  joints = false;
  /** How often the time that a timer has left has been a long sum of lazy delays. */
  longWaits = 0;
  /** Whether it has ever made a pick or a lazy text. */
  composites = false;
  /** Whether this run is only to choose a plan. */
  isPilot = false;
  /** Whether a module is loading into the base heap. */
  loadsBase = false;
  /** Whether a draw of a loading package was left unknown, or a generator had a random seed. A trail must say so. */
  hasSeeds = false;
  /** The short cuts behind the unknown numbers that have become text. */
  blurredShortcuts = 0;
  /** Called before a run is left unexplored. It may have the check begin again. */
  onUnsplit: (() => void) | undefined = undefined;
  /** What `Math.random()` gives in place of a draw, while a package of `Plan.sampledPackages` loads. */
  fixedDraw: (() => number | undefined) | undefined = undefined;
  /** The function that is likeliest to be a generator of the user's own, and how often one has been sought. */
  suspect: { name: string | undefined; looks: number } = { name: undefined, looks: 0 };
  /** Whether a die or a joint has been split since the last gate, so that a loop's next round should begin with one. */
  mayPause = false;
  /** Whether this run began in a state with many lazy values, and whether it has stopped at the head of a loop. */
  holdsManyLazy = false;
  hasPaused = false;
  /** The buffers of which this run has read random bytes that it may forget. */
  readBuffers: ArrayBuffer[] = [];
  /** Whether it has ever made a UUID, or looked for a lazy key in a map or a set. */
  madeUuid = false;
  lazyEntries = false;
  /** Whether it has ever kept the entries of an object out of sight. */
  hiddenKeys = false;
  /** The key of the indexed read that is under way. */
  key: unknown = undefined;
  /** Whether it has ever made a continuous draw that rounding may pile up on one number, on an infinity or on NaN. */
  coarseDraws = false;
  /** Whether it has ever asked something about a draw, even if there was only one answer. */
  lookedAtDraw = false;
  /** Whether the program has made a built-in a getter or a setter, which the engine then calls unseen. */
  nativeAccessors = false;
  /** Evaluates the predicates in the middle of a run, so that they split the draws that they look at. */
  watcher: ((returned: boolean, result?: unknown) => void) | undefined = undefined;
  /** Whether states are observed at `step()`, and not before each draw. */
  clocked = false;
  /** Why the whole check must stop, once that is known. Native code may swallow a throw, but not this. */
  failure: Error | undefined = undefined;
  plan = DEFAULT_PLAN;
  scheduler!: Scheduler;
}

export const machine = new Machine();

export function resetMachine(): void {
  Object.assign(machine, new Machine());
}

export function beginRun(scheduler: Scheduler): void {
  machine.scheduler = scheduler;
  machine.isInRun = true;
  machine.unwinding = machine.threw = machine.mayPause = machine.hasPaused = false;
  if (machine.readBuffers.length > 0) machine.readBuffers = [];
  machine.depth = machine.polls = 0;
  machine.fuel = TICKS_PER_POLL;
}

/** Whether the latest run has taken so many calls and loop rounds that it may well be endless. */
export const isOverlong = (): boolean => machine.polls * TICKS_PER_POLL >= 250_000_000;

export function startUnwinding(): void {
  machine.unwinding = true;
  machine.fuel = 0;
}

export function abandon(): never {
  startUnwinding();
  throw ABANDONED;
}

/** Ends the check. What happens after unwinding has begun is no real behaviour, and is ignored. */
export function fail(failure: () => Error): never {
  if (!machine.unwinding) machine.failure = failure();
  abandon();
}

/** Ends the check, and has it begin again under a changed plan. */
export function restart(change: Partial<Plan>): never {
  fail(() => new Restart({ ...machine.plan, ...change }));
}

/** Has the check begin again without some short cuts, if that may give an answer. Otherwise it returns. */
export function giveUp(shortcuts: number): void {
  const { without = 0, mixesBits } = machine.plan;
  // The module then loads as part of the search.
  if (machine.loadsBase && shortcuts !== 0) abandon();
  const dropped = shortcuts & ~without & ~(mixesBits ? Shortcut.Bits : 0);
  if (dropped !== 0) restart({ without: without | dropped });
}

function poll(): void {
  if (machine.unwinding) abandon();
  machine.fuel = TICKS_PER_POLL;
  machine.polls++;
  machine.scheduler.poll();
}

/** Instrumented code calls this and the functions below at its loops, entries, returns, catches and throws. */
export function tick(): void {
  if (--machine.fuel < 0) poll();
}

export function enter(): number {
  if (--machine.fuel < 0) poll();
  if (machine.depth >= MAX_DEPTH) throw new NativeRangeError("Maximum call stack size exceeded");
  return ++machine.depth;
}

export function leave<T>(depth: number, value: T): T {
  if (machine.unwinding) abandon();
  machine.depth = depth - 1;
  return value;
}

export function caught(depth: number, error: unknown): unknown {
  if (machine.unwinding) abandon();
  machine.depth = depth;
  machine.caughtError ||= isNativeError(error);
  return error;
}

export function thrown(value: unknown): unknown {
  machine.scheduler.threw?.(value);
  return value;
}

/** What the call at a resumed site gave: returns its result, or throws its exception. */
export function resumed(): unknown {
  if (!machine.threw) return machine.value;
  machine.threw = false;
  throw machine.value;
}
