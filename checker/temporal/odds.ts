/** The chance of a formula, reduced to the chance of ending in certain leaves. */
import type { Extremes, Interval, Lasso, Odds, StatePredicate } from "../basics/types.js";
import type { Question } from "../formula/formula.js";
import type { Graph } from "../graph/graph.js";
import { mostLikelyViolation } from "../graph/path.js";
import { type Model, OBSERVED, type Path, START } from "../model.js";
import type { Goal } from "../solve/bellman.js";
import type { Leaves } from "../solve/chance.js";
import { type Effort, ifBudgetAllows } from "../solve/effort.js";
import { attract } from "../solve/gpu-reachability.js";
import { ANY_CHANCE, extremesOf } from "../solve/interval.js";
import { collapseEndComponents, type Quotient } from "../solve/quotient.js";
import { Acceptance } from "./acceptance.js";
import { countDown, type Countdown } from "./bounded.js";
import { type Stopped, stopWhereDecided } from "./plain.js";
import { Product } from "./product.js";

/**
 * Each leaf either decides the formula or is open. An open leaf (Cormie's sink) fails for the lower bound, and holds
 * for the upper.
 */
interface Reduction {
  readonly quotient: Quotient;
  readonly holds: StatePredicate;
  readonly isOpen: StatePredicate;
}

/** What the odds need to know of a search. */
export interface Searched {
  readonly model: Model;
  readonly graph: Graph;
  readonly effort: Effort;
  quotient(): Quotient;
  chanceOf(quotient: Quotient, goal: Goal, leaves: Leaves): Interval;
}

/**
 * With up to so many copies of each state, a product beats the k passes of bounded.ts. If each state is reached after
 * just one number of steps, a step bound makes the product no larger than the graph.
 */
const FEW_COPIES = 2;

/** A product may grow for this share of the time that is left. The rest is for solving it. */
const PRODUCT_SHARE = 0.6;

export class FormulaOdds implements Odds {
  private plain: Stopped | undefined;
  private countdown: Countdown | undefined;
  /** By the truth value that a scheduler aims at. */
  private readonly reductions = new Map<boolean, Reduction>();
  private general: { product: Product; acceptance: Acceptance } | undefined;

  constructor(
    private readonly searched: Searched,
    private readonly question: Question,
  ) {
    const { graph, model, effort } = searched;
    ifBudgetAllows(() => {
      const stopped = stopWhereDecided(graph, model, question, effort);
      if (stopped === undefined || stopped.bound === Infinity) return void (this.plain = stopped);
      const product = new Product(graph, model, question, effort, FEW_COPIES);
      if (product.isWhole) this.general = { product, acceptance: new Acceptance(product, effort) };
      else this.countdown = countDown(stopped, model, effort);
    });
  }

  chance(): Extremes {
    const enclose = (goal: Goal): Interval =>
      ifBudgetAllows(() => {
        if (this.countdown) return this.countdown.enclose(goal);
        const { quotient, holds, isOpen } = this.reduction(goal === "max");
        return this.searched.chanceOf(quotient, goal, { counts: holds, isOpen });
      }) ?? ANY_CHANCE;
    return extremesOf(this.searched.graph.nondeterministic, enclose);
  }

  isPossible(truth: boolean): boolean | undefined {
    const { countdown } = this;
    return countdown ? ifBudgetAllows(() => countdown.isPossible(truth)) : this.reachesLeaf(truth, truth, "some");
  }

  canBeCertain(truth: boolean): boolean | undefined {
    const { countdown } = this;
    if (countdown) return ifBudgetAllows(() => countdown.canBeCertain(truth));
    // Every run of a quotient ends in a leaf, so a value is certain under a scheduler that avoids the other one.
    const isSpoilt = this.reachesLeaf(truth, !truth, "every");
    return isSpoilt === undefined ? undefined : !isSpoilt;
  }

  counterexample(): Lasso | undefined {
    const { plain } = this;
    return ifBudgetAllows(() => {
      if (plain) {
        const fails = (state: number): boolean => plain.isDecided(state) && !plain.holds(state);
        if (hasPathTo(plain.graph, fails)) return mostLikelyViolation(this.searched.model, plain.graph, fails);
      }
      const { product, acceptance } = this.inGeneral();
      const fails = (pair: number): boolean => product.isDecided(pair, false);
      if (hasPathTo(product.graph, fails)) return mostLikelyViolation(product, product.graph, fails);
      for (const { cycle } of acceptance.accepting(false)) return lassoOf(product, cycle());
      return undefined;
    });
  }

  /** Whether a leaf of this value is reached with positive probability. Undefined if the open leaves decide that. */
  private reachesLeaf(aim: boolean, value: boolean, schedulers: "some" | "every"): boolean | undefined {
    return ifBudgetAllows(() => {
      const { quotient, holds, isOpen } = this.reduction(aim);
      const { graph } = quotient;
      const reaches = (withOpen: boolean): boolean => {
        const set = new Uint8Array(graph.size);
        for (let leaf = 0; leaf < graph.size; leaf++)
          if (graph.isLeaf(leaf) && (isOpen(leaf) ? withOpen : holds(leaf) === value)) set[leaf] = 1;
        attract(quotient, set, schedulers, this.searched.effort);
        return set[START] === 1;
      };
      return reaches(false) ? true : reaches(true) ? undefined : false;
    });
  }

  /** Without a scheduler, or with a formula that no end component can satisfy, one reduction serves both aims. */
  private reduction(aim: boolean): Reduction {
    const { plain, searched, reductions } = this;
    if (plain || !searched.graph.nondeterministic) aim = true;
    if (!reductions.has(aim)) reductions.set(aim, plain ? this.reducePlain(plain) : this.reduceProduct(aim));
    return reductions.get(aim)!;
  }

  private reducePlain({ graph, holds, isDecided }: Stopped): Reduction {
    const { searched } = this;
    const quotient = graph === searched.graph ? searched.quotient() : collapseEndComponents(graph, searched.effort);
    return { quotient, holds, isOpen: (leaf) => quotient.graph.isUnexplored(leaf) && !isDecided(leaf) };
  }

  /** The best chance of a truth value is that of reaching a component that accepts it. Staying in any other loses. */
  private reduceProduct(aim: boolean): Reduction {
    const { product, acceptance } = this.inGeneral();
    const graph = product.graph.fork();
    const won = new Uint8Array(graph.size + 1);
    for (let pair = 0; pair < graph.size; pair++) if (product.isDecided(pair, aim)) won[pair] = 1;
    for (const { members } of acceptance.accepting(aim)) {
      for (const member of members) {
        won[member] = 1;
        graph.setAbsorbing(member);
      }
    }
    const quotient = collapseEndComponents(graph, this.searched.effort);
    return {
      quotient,
      holds: (leaf) => (won[leaf] === 1) === aim,
      isOpen: (leaf) => quotient.graph.isUnexplored(leaf),
    };
  }

  private inGeneral(): { product: Product; acceptance: Acceptance } {
    if (this.general) return this.general;
    const { graph, model, effort } = this.searched;
    const product = effort.within(PRODUCT_SHARE, () => new Product(graph, model, this.question, effort));
    return (this.general = { product, acceptance: new Acceptance(product, effort) });
  }
}

/** Whether some path from the start meets the set. */
function hasPathTo(graph: Graph, set: StatePredicate): boolean {
  const seen = new Uint8Array(graph.size);
  const stack = [START];
  for (let state = stack.pop(); state !== undefined; state = stack.pop()) {
    if (set(state)) return true;
    for (let edge = graph.first(state), end = edge + graph.width(state); edge < end; edge++) {
      const target = graph.targets[edge];
      if (seen[target] === 0) stack.push(target);
      seen[target] = 1;
    }
  }
  return false;
}

/** The loop begins at the first observed state that the likeliest path meets, or at any state if it has none. */
function lassoOf(product: Product, cycle: readonly number[]): Lasso {
  const { graph } = product;
  const observed = cycle.filter((pair) => product.flags(pair) & OBSERVED);
  const entries = new Set(observed.length > 0 ? observed : cycle);
  const stem = mostLikelyViolation(product, graph, (pair) => entries.has(pair));
  const entry = cycle.indexOf(stem.state);
  const branches: number[] = [];
  for (let i = entry; i < entry + cycle.length; i++) {
    const [pair, next] = [cycle[i % cycle.length], cycle[(i + 1) % cycle.length]];
    if (graph.width(pair) > 1) branches.push(graph.targets.indexOf(next, graph.first(pair)) - graph.first(pair));
  }
  const loop: Path = { branches, observed: observed.length };
  return { path: stem.path, probability: stem.probability, loop };
}
