/**
 * The questions that diagrams answer. Each settles the values 0 and 1 on the graph, and leaves the rest to iteration.
 */
import type { Interval } from "../basics/types.js";
import { type Formula, operandsOf } from "../formula/formula.js";
import type { Chain } from "./chain.js";
import { chanceAfter, type Goal, payoff, shareIn } from "./iteration.js";
import { type Diagram, ZERO } from "./nodes.js";

export interface Objective {
  /** The states from which the value is above 0, and those from which it is below 1. */
  readonly mayHold: Diagram;
  readonly mayFail: Diagram;
  solve(goal: Goal): Interval;
}

export class Objectives {
  /** `atoms` has the set for each atom of the formulas. */
  constructor(
    private readonly chain: Chain,
    private readonly atoms: readonly Diagram[],
  ) {}

  /** Where a formula without temporal operators holds, whether or not a run gets there. */
  truthOf(formula: Formula): Diagram {
    const { diagrams } = this.chain;
    if (formula.kind === "constant") return diagrams.constant(Number(formula.value));
    if (formula.kind === "literal")
      return formula.value ? this.atoms[formula.atom] : diagrams.not(this.atoms[formula.atom]);
    const [left, right] = operandsOf(formula).map((part) => this.truthOf(part));
    return formula.kind === "and" ? diagrams.times(left, right) : diagrams.or(left, right);
  }

  statesOf(formula: Formula): Diagram {
    return this.chain.diagrams.times(this.chain.states, this.truthOf(formula));
  }

  /** Undefined for a formula that would need an automaton. */
  chanceOf(formula: Formula): Objective | undefined {
    const { chain } = this;
    const { diagrams } = chain;
    let [ticks, inner] = [0, formula];
    while (inner.kind === "next") [ticks, inner] = [ticks + 1, inner.operand];
    if (!inner.isTemporal) return this.bounded(ticks, chain.states, ZERO, this.statesOf(inner));
    if ((formula.kind !== "until" && formula.kind !== "release") || formula.left.isTemporal) return undefined;

    const isUntil = formula.kind === "until";
    if (formula.right.isTemporal) {
      // A run ends in a terminal component and visits all its states. So F G p holds if p holds in all of those, and
      // G F p if it holds in one.
      const { right } = formula;
      const isDual =
        right.kind === (isUntil ? "release" : "until") &&
        right.left.kind === "constant" &&
        !right.right.isTemporal &&
        right.bound === Infinity;
      if (!isDual || formula.left.kind !== "constant" || formula.bound < Infinity) return undefined;
      const recurring = this.statesOf(right.right);
      const settled = chain.outside(chain.reaching(isUntil ? chain.outside(recurring) : recurring));
      return this.until(chain.states, settled, isUntil);
    }
    const [left, right] = [this.statesOf(formula.left), this.statesOf(formula.right)];
    if (formula.bound === Infinity)
      return isUntil ? this.until(left, right, true) : this.until(chain.outside(left), chain.outside(right), false);
    return isUntil
      ? this.bounded(formula.bound, diagrams.without(left, right), right, right)
      : this.bounded(formula.bound, diagrams.without(right, left), diagrams.times(left, right), right);
  }

  /**
   * The states from which a formula may fail, if its form allows to tell. It covers the likes of G (asked => F
   * answered).
   */
  mayFail(formula: Formula): Diagram | undefined {
    const { chain } = this;
    const direct = this.chanceOf(formula);
    if (direct) return direct.mayFail;
    const isAlways = formula.kind === "release" && formula.left.kind === "constant" && formula.bound === Infinity;
    if (formula.kind === "next" || isAlways) {
      const inner = this.mayFail(formula.kind === "next" ? formula.operand : formula.right);
      return inner === undefined ? undefined : isAlways ? chain.reaching(inner) : chain.before(inner);
    }
    if (formula.kind !== "and" && (formula.kind !== "or" || (formula.left.isTemporal && formula.right.isTemporal)))
      return undefined;
    const [left, right] = [this.mayFail(formula.left), this.mayFail(formula.right)];
    return left === undefined || right === undefined
      ? undefined
      : formula.kind === "and"
        ? chain.diagrams.or(left, right)
        : chain.diagrams.times(left, right);
  }

  /**
   * The expected long-run share of a set: the share in each terminal component, weighted by the chance of ending there.
   */
  shareOf(set: Diagram): Objective {
    const { chain } = this;
    const { diagrams } = chain;
    // Components that lie wholly inside or outside the set are taken all at once, however many they are.
    const [inside, outside] = [chain.outside(set), set].map((opposite) => chain.outside(chain.reaching(opposite)));
    const undecided = chain.outside(diagrams.or(inside, outside));
    const mixed = chain.terminalComponents(chain.outside(chain.reaching(diagrams.or(inside, outside))));
    const recurrent = mixed.reduce((union, component) => diagrams.or(union, component), ZERO);
    const [mayHold, mayFail] = [inside, outside].map((pure) => chain.reaching(diagrams.or(pure, recurrent)));
    const solve = (goal: Goal): Interval => {
      if (mixed.length === 1 && undecided === chain.states) return shareIn(chain, mixed[0], set, goal);
      const [never, always] = [chain.outside(mayHold), chain.outside(mayFail)];
      let [lower, upper] = [always, always];
      for (const component of mixed) {
        const part = { precision: goal.precision / 4, sweeps: goal.sweeps, report: (): void => undefined };
        const share = shareIn(chain, component, set, part);
        goal.sweeps = part.sweeps;
        [lower, upper] = [
          diagrams.ite(component, diagrams.constant(share.lower), lower),
          diagrams.ite(component, diagrams.constant(share.upper), upper),
        ];
      }
      return payoff(chain, chain.outside(diagrams.or(recurrent, diagrams.or(never, always))), lower, upper, goal);
    };
    return { mayHold, mayFail, solve };
  }

  /** The chance of `stay U goal`, or of its negation if `wanted` is false. Neither case is computed by subtraction. */
  private until(stay: Diagram, goal: Diagram, wanted: boolean): Objective {
    const { chain } = this;
    const { diagrams } = chain;
    const mayArrive = chain.reaching(goal, stay);
    const mayMiss = chain.reaching(chain.outside(mayArrive), diagrams.without(stay, goal));
    const [mayHold, mayFail] = wanted ? [mayArrive, mayMiss] : [mayMiss, mayArrive];
    const won = chain.outside(mayFail);
    return { mayHold, mayFail, solve: (aim) => payoff(chain, diagrams.times(mayHold, mayFail), won, won, aim) };
  }

  private bounded(ticks: number, open: Diagram, won: Diagram, last: Diagram): Objective {
    const { chain } = this;
    const { diagrams } = chain;
    const possible = (atEnd: Diagram, decided: Diagram): Diagram => {
      const mark = diagrams.size;
      let set = atEnd;
      for (let tick = 0; tick < ticks; tick++) {
        diagrams.poll();
        const earlier = diagrams.ite(open, chain.before(set), decided);
        if (earlier === set) break;
        [set] = diagrams.collect(mark, [earlier]);
      }
      return set;
    };
    const [mayHold, mayFail] = [possible(last, won), possible(chain.outside(last), chain.outside(won))];
    return { mayHold, mayFail, solve: (goal) => chanceAfter(chain, ticks, { open, won, last }, goal) };
  }
}
