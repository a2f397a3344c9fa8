/** Progress: the chance that a run stays in what was explored (Cormie, Theorem 5.7). */
import type { Budget } from "../basics/budget.js";
import { complementDown } from "../basics/rounding.js";
import type { SolveOptions } from "../basics/types.js";
import type { Graph } from "../graph/graph.js";
import type { Distribution } from "./distribution.js";
import { Effort, ifBudgetAllows } from "./effort.js";
import { solveForward } from "./forward.js";
import { collapseEndComponents, type Quotient } from "./quotient.js";
import { solveBackward } from "./reachability.js";

export interface Coverage {
  readonly progress: number;
  readonly unexplored: number;
}

export const NO_COVERAGE: Coverage = { progress: 0, unexplored: 1 };

/** The groups of leaves in a distribution: all that is unexplored, what has no result, and then each result. */
export const SINK = 0;
export const NO_RESULT = 1;
export const FIRST_RESULT = 2;

/** The coverage of an unfinished search. `distribution` is asked for only if there is no scheduler to consider. */
export function measureCoverage(quotient: Quotient, effort: Effort, distribution: () => Distribution): Coverage {
  const { graph } = quotient;
  if (graph.nondeterministic) {
    const unexplored = solveBackward(quotient, "max", (leaf) => graph.isUnexplored(leaf), effort).upper;
    return { progress: complementDown(unexplored), unexplored };
  }
  const chances = distribution();
  const unexplored = chances.upper(SINK);
  // The second term keeps a progress that is too small to show in the first.
  return { progress: Math.max(complementDown(unexplored), chances.lowerWithout(SINK)), unexplored };
}

/** Both are sound for the later of two graphs, since more search never loses progress. */
export function bestOf(one: Coverage, other: Coverage): Coverage {
  return { progress: Math.max(one.progress, other.progress), unexplored: Math.min(one.unexplored, other.unexplored) };
}

/** The graph grows by this factor between solves, so that together they cost a few times the last one. */
const SPACING = 1.3;
const PRECISION = 1e-6;
/** Up to this size a solve is cheap beside the expansion of a slow state. */
const CHEAP_TRANSITIONS = 10_000;

/** Tells a running search when it has made enough progress. */
export class ProgressGoal {
  proven = NO_COVERAGE;
  private solvedAt = -1;
  private estimateWasTried = false;

  constructor(
    private readonly graph: Graph,
    private readonly budget: Budget,
    private readonly wanted: number,
    private readonly options: SolveOptions = {},
  ) {}

  /** Whether it is time for a solve. `estimate` is a lower bound on progress. */
  isDue(estimate: number): boolean {
    if (estimate >= this.wanted && !this.estimateWasTried) return (this.estimateWasTried = true);
    return this.graph.transitions > SPACING * this.solvedAt;
  }

  isDueBeforeSlowWork(): boolean {
    const { transitions } = this.graph;
    return transitions > this.solvedAt * (transitions < CHEAP_TRANSITIONS ? 1 : 1.05);
  }

  isReached(): boolean {
    this.solvedAt = this.graph.transitions;
    if (this.wanted >= 1) return false;
    this.proven = bestOf(this.proven, coverageSoFar(this.graph, this.budget, this.options));
    return this.proven.progress >= this.wanted;
  }
}

/** The coverage of a search that is still running, to a few digits. */
export function coverageSoFar(graph: Graph, budget: Budget, options: SolveOptions): Coverage {
  return (
    ifBudgetAllows(() => {
      const effort = new Effort(budget, PRECISION, false, options);
      const quotient = collapseEndComponents(graph, effort);
      const groupOf = (leaf: number): number => (quotient.graph.isUnexplored(leaf) ? SINK : NO_RESULT);
      const groups = { count: FIRST_RESULT, groupOf, open: SINK };
      return measureCoverage(quotient, effort, () => solveForward(quotient, groups, effort));
    }) ?? NO_COVERAGE
  );
}
