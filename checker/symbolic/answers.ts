/** Chooses the method for each question about a finished search, and keeps the best bounds in case a budget ends. */
import { Budget } from "../basics/budget.js";
import type { Interval, SolverName } from "../basics/types.js";
import { FormulaError, holdsOnRepeated, partsOf, type Question } from "../formula/formula.js";
import { OBSERVED } from "../model.js";
import { search } from "../search/search.js";
import type { Analysis } from "../search/types.js";
import { Chain, coneOf } from "./chain.js";
import type { Field } from "./encoding.js";
import { Enumeration, TooWide } from "./enumeration.js";
import { factoredShare } from "./factors.js";
import { TooSlow } from "./iteration.js";
import { type Diagram, ZERO } from "./nodes.js";
import { type Objective, Objectives } from "./objectives.js";
import type { Space } from "./reachability.js";
import type { Run } from "./runs.js";

/** A cone is enumerated only if it has at most so many states, and so many points within ticks. */
const MOST_STATES = 50_000;
const MOST_POINTS = 400_000;
/** How many sweeps iteration gets on such a cone, before it is enumerated instead. */
const TRIAL_SWEEPS = 100;

export interface Settings {
  readonly budget: Budget;
  readonly precision: number;
  /** "jacobi" keeps to iteration on diagrams wherever that applies. */
  readonly solver: SolverName | undefined;
}

/** What is known of a chance or a share. It holds at all times, also after `solve` has thrown `OutOfBudget`. */
export class Answer {
  bounds: Interval = { lower: 0, upper: 1 };
  /** Whether the value is above 0, and whether it is below 1. Both come from the graph. */
  mayHold: boolean | undefined;
  mayFail: boolean | undefined;

  constructor(
    private readonly space: Space,
    private readonly settings: Settings,
    private readonly question: Question,
    private readonly isShare: boolean,
  ) {}

  /**
   * Throws a `FormulaError` for a formula that needs an automaton and has too many states. If `needsValue` is false,
   * it is enough that the graph tells whether the formula may fail.
   */
  solve(needsValue: boolean): void {
    const { space, question, settings } = this;
    const { diagrams } = space.encoding;
    const atoms = this.atoms();
    const chain = new Chain(space, coneOf(space.encoding, atoms));
    const objectives = new Objectives(chain, atoms);
    const isInitial = (set: Diagram): boolean => diagrams.times(set, chain.initial) !== ZERO;

    const objective = this.isShare
      ? objectives.shareOf(objectives.statesOf(question.formula))
      : objectives.chanceOf(question.formula);
    const mayFail = objective?.mayFail ?? objectives.mayFail(question.formula);
    if (mayFail !== undefined) this.mayFail = isInitial(mayFail);
    if (objective) this.mayHold = isInitial(objective.mayHold);
    if (this.isSettledOnGraph()) return;
    if (!objective) return this.solveByAutomaton(chain, needsValue);

    const factored =
      this.isShare &&
      settings.solver !== "jacobi" &&
      factoredShare(space, objectives.truthOf(question.formula), settings.precision);
    if (factored) this.narrow(factored);
    if (factored && factored.upper - factored.lower <= factored.lower * Math.max(settings.precision, 1e-10)) return;
    const mayEnumerate = settings.solver !== "jacobi" && chain.size <= MOST_STATES;
    if (mayEnumerate && (this.iterate(objective, TRIAL_SWEEPS) || this.enumerate(chain.cone))) return;
    this.iterate(objective, Infinity);
  }

  /** A run that breaks the formula, if the whole program is small enough to enumerate. */
  counterexample(): Run | undefined {
    const { encoding } = this.space;
    const model = new Enumeration(encoding, new Set(encoding.variables));
    const lasso = this.analyse(model)?.odds(this.question).counterexample();
    return lasso && model.runOf(lasso);
  }

  /** The set for each atom of the formula. One that names no label, such as `done`, never holds. */
  private atoms(): Diagram[] {
    const { formula, letterOf } = this.question;
    const atoms: Diagram[] = [];
    for (const part of partsOf([formula])) {
      if (part.kind === "literal")
        atoms[part.atom] =
          this.space.encoding.atoms.values.find((_, label) => (letterOf(OBSERVED, 1 << label) >>> part.atom) & 1) ??
          ZERO;
    }
    return Array.from(atoms, (atom) => atom ?? ZERO);
  }

  private isSettledOnGraph(): boolean {
    if (this.mayHold !== false && this.mayFail !== false) return false;
    const holds = this.mayFail === false;
    [this.mayHold, this.mayFail, this.bounds] = [holds, !holds, { lower: Number(holds), upper: Number(holds) }];
    return true;
  }

  private narrow({ lower, upper }: Interval): void {
    this.bounds = { lower: Math.max(lower, this.bounds.lower), upper: Math.min(upper, this.bounds.upper) };
  }

  private iterate(objective: Objective, sweeps: number): boolean {
    try {
      this.narrow(
        objective.solve({ precision: this.settings.precision, sweeps, report: (bounds) => this.narrow(bounds) }),
      );
      return true;
    } catch (error) {
      if (error instanceof TooSlow) return false;
      throw error;
    }
  }

  private solveByAutomaton({ cone, size }: Chain, needsValue: boolean): void {
    if (size <= MOST_STATES && this.enumerate(cone)) return void this.isSettledOnGraph();
    if (!needsValue && this.mayFail !== undefined) return;
    throw new FormulaError(
      `The symbolic engine takes this formula only where it depends on at most ${MOST_STATES} states, ` +
        "with few draws in a tick",
      "Use one F, G, U or R over plain conditions, or F G or G F of one. Or use --engine explicit",
    );
  }

  private enumerate(cone: ReadonlySet<Field>): boolean {
    const { question } = this;
    const model = new Enumeration(this.space.encoding, cone);
    const analysis = this.analyse(model);
    if (!analysis) return false;
    if (this.isShare) {
      this.narrow(
        analysis.steady((state) => holdsOnRepeated(question.formula, question.letterOf(OBSERVED, model.labels(state))))
          .value,
      );
    } else {
      const odds = analysis.odds(question);
      this.narrow(odds.chance().value);
      this.mayHold ??= odds.isPossible(true);
      this.mayFail ??= odds.isPossible(false);
    }
    this.space.encoding.diagrams.poll();
    return true;
  }

  private analyse(model: Enumeration): Analysis | undefined {
    const { budget, precision, solver } = this.settings;
    const { maxMemory, deadline, signalled } = budget.limits;
    try {
      const analysis = search(model, {
        strategy: "bfs",
        precision,
        solver,
        device: "cpu",
        budget: new Budget({ maxMemory, deadline, signalled, maxStates: MOST_POINTS }),
      });
      if (analysis.complete) return analysis;
    } catch (error) {
      if (!(error instanceof TooWide)) throw error;
    }
    this.space.encoding.diagrams.poll();
    return undefined;
  }
}
