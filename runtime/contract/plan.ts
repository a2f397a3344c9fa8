/**
 * The plan says which optimisations a check may use. Some facts come out only as the program runs, such as that it
 * reads a clock. If one rules out an optimisation, the runtime throws `Restart` with a more cautious plan.
 */

/** The ways in which a number may be left unknown (lazy/unknown.ts), though it could be worked out. Each is one bit. */
export const enum Shortcut {
  /** Bit operators and the like mix a wide lazy integer. */
  Bits = 1,
  /** Arithmetic mixes several dice. */
  Dice = 2,
  /** A package draws as it loads. It can then stay in the base heap. */
  LoadingDraws = 4,
  /** A generator is seeded from the clock. */
  ClockSeeds = 8,
}

/** Which ways of merging states are in use. Every plan gives the same answers. */
export interface Plan {
  /** False runs every path again from the start. */
  readonly snapshots: boolean;
  /** At most this many modules load before the base heap is fixed. The others load as part of the search. */
  readonly baseModules: number;
  /** How much of a large world that a run builds joins the base heap. By default, all. */
  readonly world?: "members" | "none";
  /** Whether a saved state leaves out callers that have only a `return` left to do. */
  readonly dropTailCalls: boolean;
  /** Set once the program has called `step()` in a way that its source did not show. */
  readonly clocked?: boolean;
  /** Set once the program has read a clock after virtual time had passed. The time is then part of each state. */
  readonly readsClock?: boolean;
  /** Set once the program could have told that links were left out of a chain of promises. */
  readonly wholeChains?: boolean;
  /** Set once a predicate has looked at a draw that the program had not split. */
  readonly predicatesSplit?: boolean;
  /** Set once a lazy integer has been looked at after a nondeterministic choice. */
  readonly eagerIntegers?: boolean;
  /** Whether small integers stay lazy, as picks. A pilot run decides that, unless it is given. */
  readonly lazyPicks?: boolean | undefined;
  /** The short cuts that led to an unknown number at which the program then looked. */
  readonly without?: number | undefined;
  /** The packages that get fixed numbers as they load. More are added at need, unless this is undefined. */
  readonly sampledPackages?: readonly string[] | undefined;
  /** Set once a draw has been split into too many cases. `Shortcut.Bits` is then taken, whatever looks at it. */
  readonly mixesBits?: boolean | undefined;
  /**
   * Whether, with lazy picks, a write at a lazy index stays lazy too. False once the program has looked too closely.
   */
  readonly decks?: boolean | undefined;
  /** Whether, with decks, a branch on one value of an index is overlooked. False once that has made a difference. */
  readonly overlooks?: boolean | undefined;
  /** The values to keep, if an array forgets its others at a write with a random index. Null once that has failed. */
  readonly kept?: readonly (number | string)[] | null | undefined;
  /** Floors with this many values or more stay lazy, since such a one has become a delay. A pilot run decides that. */
  readonly lazyFloorsFrom?: number | undefined;
  /** Set once lazy delays have turned out to cost more than plain ones. */
  readonly eagerDelays?: boolean;
  /** Set once draws that were compared with each other have been used in a way that has no exact answer. */
  readonly halvesDraws?: boolean;
  /** Whether a result that is a fair deal is one outcome even if its values are few enough to list. */
  readonly wholeDeals?: boolean;
  /** Set once a random byte has been read again after a state had forgotten it. */
  readonly keepsBytes?: boolean;
  /** The same for the elements of an array that a loop has looked at. */
  readonly keepsElements?: boolean;
  /** How often the program has used an element of an array that a state had forgotten as dead. */
  readonly wrongGuesses?: number;
  /** Set in the replay of a trail in which the digits of a UUID are drawn as they are read. */
  readonly uuidsWhenRead?: boolean;
  /** Set in a simulation and its replays: random bytes and UUIDs are drawn when they are made. */
  readonly eagerBytes?: boolean | undefined;
  /** Set in a replay: the user's own files are compiled so that they report their values. */
  readonly watchesValues?: boolean;
  /** Set once the program has made a change to a built-in that could not be taken back. See natives/locks.ts. */
  readonly loosensLocks?: boolean;
  /** Which transitions have their traces recorded. By default, as many as seem to be worth the time. */
  readonly traces?: "none" | "all" | undefined;
  /** A call of `rare()` is refused unless this is set. If it is "awaited", the check begins again with "explored". */
  readonly rareEvents?: "awaited" | "explored" | undefined;
}

export const DEFAULT_PLAN: Plan = { snapshots: true, baseModules: Infinity, dropTailCalls: true };

export const EAGER_DELAYS: Partial<Plan> = { eagerDelays: true, lazyFloorsFrom: undefined };

/** Arrays forget their items, in the place of decks. The values to keep are added as the program asks about them. */
export const FORGETTING: Partial<Plan> = { lazyPicks: false, decks: false, overlooks: false, kept: [] };

/** Thrown when the plan turns out not to fit the program. The check must begin again in a fresh thread. */
export class Restart extends Error {
  constructor(readonly plan: Plan) {
    super("the check needs another plan");
  }
}

/**
 * For an error from work that ran under the plan `temporary`. A restart then asks for the same changes to `lasting`.
 */
export function inPlan(lasting: Plan, temporary: Plan, error: unknown): unknown {
  if (!(error instanceof Restart)) return error;
  const changes = Object.entries(error.plan).filter(([key, value]) => value !== temporary[key as keyof Plan]);
  return new Restart({ ...lasting, ...Object.fromEntries(changes) });
}
