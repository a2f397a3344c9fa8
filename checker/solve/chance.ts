/** The chance of ending in certain leaves, when some leaves may be open because the search has not been there. */
import { RESOLUTION } from "../basics/rounding.js";
import type { Interval, StatePredicate } from "../basics/types.js";
import type { Graph } from "../graph/graph.js";
import type { Goal } from "./bellman.js";
import type { Distribution } from "./distribution.js";
import type { Effort } from "./effort.js";
import { type Groups, solveForward } from "./forward.js";
import { ANY_CHANCE } from "./interval.js";
import type { Quotient } from "./quotient.js";
import { solveBackward } from "./reachability.js";

/** The outcomes of a quotient without a scheduler. Every report needs them, so what they answer costs no solve. */
export interface Outcomes {
  readonly groups: Groups;
  distribution(): Distribution;
}

export interface Leaves {
  readonly counts: StatePredicate;
  /** An open leaf counts for the upper bound and not for the lower. */
  readonly isOpen: StatePredicate;
}

export interface Setting {
  /** Whether the model has a scheduler. */
  readonly nondeterministic: boolean;
  /** Only if they belong to the quotient at hand. */
  readonly outcomes: Outcomes | undefined;
  readonly effort: Effort;
}

/** The kinds of leaf. */
const OPEN = 0;
const FAILS = 1;
const COUNTS = 2;
const KINDS = 3;
const UNSEEN = -1;

export function chanceOfLeaves(quotient: Quotient, goal: Goal, { counts, isOpen }: Leaves, setting: Setting): Interval {
  const { nondeterministic, outcomes, effort } = setting;
  const kindOf = (leaf: number): number => (isOpen(leaf) ? OPEN : counts(leaf) ? COUNTS : FAILS);
  const { occurs, byOutcome } = survey(quotient.graph, kindOf, outcomes?.groups);
  // Every run of a quotient ends in a leaf.
  if (!occurs[OPEN] && occurs[COUNTS] !== occurs[FAILS])
    return occurs[COUNTS] ? { lower: 1, upper: 1 } : { lower: 0, upper: 0 };
  const known = byOutcome && outcomes?.distribution().merged(byOutcome, KINDS);

  if (occurs[OPEN] && !nondeterministic) {
    if (known && (known.gaveUp || known.stranded <= known.tolerated(effort.precision, OPEN))) return intervalIn(known);
    // Going forward gives both bounds at once, and spends its time where the probability is.
    return intervalIn(solveForward(quotient, { count: KINDS, groupOf: kindOf, open: OPEN }, effort));
  }
  const { lower, upper } = known ? intervalIn(known) : ANY_CHANCE;
  if (known && upper - lower <= Math.max(RESOLUTION, effort.precision * lower)) return { lower, upper };
  // On long runs, going backward loses fewer digits.
  const least = solveBackward(quotient, goal, (leaf) => kindOf(leaf) === COUNTS, effort);
  const most = occurs[OPEN] ? solveBackward(quotient, goal, (leaf) => kindOf(leaf) !== FAILS, effort) : least;
  return { lower: Math.max(lower, least.lower), upper: Math.min(upper, most.upper) };
}

function intervalIn(chances: Distribution): Interval {
  return { lower: chances.lower(COUNTS), upper: chances.upperOfEither(COUNTS, OPEN) };
}

/** Which kinds of leaf there are, and the kind of each group unless one has leaves of several. */
function survey(
  graph: Graph,
  kindOf: (leaf: number) => number,
  groups: Groups | undefined,
): { occurs: boolean[]; byOutcome: Int8Array | undefined } {
  const occurs = new Array<boolean>(KINDS).fill(false);
  let byOutcome = groups && new Int8Array(groups.count).fill(UNSEEN);
  for (let leaf = 0; leaf < graph.size; leaf++) {
    if (!graph.isLeaf(leaf)) continue;
    const kind = kindOf(leaf);
    occurs[kind] = true;
    if (groups === undefined || byOutcome === undefined) continue;
    const group = groups.groupOf(leaf);
    if (byOutcome[group] === UNSEEN) byOutcome[group] = kind;
    else if (byOutcome[group] !== kind) byOutcome = undefined;
  }
  return { occurs, byOutcome };
}
