/** The explored graph, run in step with the automaton of a formula. */
import { ACCEPTED, Automaton, REJECTED } from "../formula/automaton.js";
import type { Letter, Question } from "../formula/formula.js";
import { Graph } from "../graph/graph.js";
import { ENDED, type Model, OBSERVED, Row, START } from "../model.js";
import type { Effort } from "../solve/effort.js";
import { Pairs } from "./pairs.js";

/** Stands for all states of the graph in the two pairs where the formula is decided. */
const ANYWHERE = -1;
/** So many pairs are made in any case. */
const FREE_PAIRS = 4096;
const STATES_PER_MEMORY_CHECK = 2 ** 15;
/** What the search for end components and the solve will need, for each state. */
const SOLVE_BYTES = 120;

/** Whether a product may grow beyond `size` states, after so much more work. */
export function mayGrow(size: number, work: number, effort: Effort): boolean {
  if (!effort.spend(work)) return false;
  if (size % STATES_PER_MEMORY_CHECK !== STATES_PER_MEMORY_CHECK - 1) return true;
  const wanted = SOLVE_BYTES * size;
  return effort.makeRoom(wanted) >= wanted;
}

/**
 * Only an observed state moves the automaton. A run that is never observed again repeats its last observed state, so a
 * pair's tag holds the automaton's state and, in its lowest bit, whether that repetition would satisfy the formula.
 * Rows keep their positions, so a path here is a path of the model.
 */
export class Product {
  readonly graph = new Graph();
  readonly automaton: Automaton;
  readonly isWhole: boolean;
  private readonly pairs = new Pairs();
  private readonly steps = new Map<Letter, Map<number, number>>();

  /**
   * If time or memory runs out, or the states met have more than `mostCopies` on average, the rest of the product stays
   * unexplored, which only widens the bounds.
   */
  constructor(
    explored: Graph,
    private readonly model: Model,
    readonly question: Question,
    effort: Effort,
    mostCopies = Infinity,
  ) {
    const { graph, pairs } = this;
    const row = new Row();
    this.automaton = new Automaton(question.formulas);
    this.enter(START, this.tagOf(this.automaton.stateOf(question.formula), 0));
    graph.addState();
    const isMet = new Uint8Array(explored.size);
    let met = 0;
    let growing = true;
    for (let pair = 0; pair < pairs.size; pair++) {
      const state = pairs.state(pair);
      if (state === ANYWHERE) graph.setAbsorbing(pair);
      if (state === ANYWHERE || explored.isLeaf(state) || !growing) continue;
      const [first, firstProbability, tag] = [explored.first(state), explored.firstProbability(state), pairs.tag(pair)];
      row.width = explored.width(state);
      row.nondeterministic = explored.isChoice(state);
      for (let i = 0; i < row.width; i++) {
        row.targets[i] = this.enter(explored.targets[first + i], tag);
        row.probabilities[i] = explored.probabilities[firstProbability + i];
      }
      graph.setRow(pair, row);
      met += 1 - isMet[state];
      isMet[state] = 1;
      growing = pair <= FREE_PAIRS + mostCopies * met && mayGrow(pair, row.width, effort);
    }
    this.isWhole = growing;
    pairs.seal();
  }

  flags(pair: number): number {
    const state = this.pairs.state(pair);
    return state === ANYWHERE ? OBSERVED : this.model.flags(state);
  }

  /** What the automaton has read on entering an observed pair. */
  letter(pair: number): Letter {
    return this.letterIn(this.pairs.state(pair));
  }

  /** The automaton's state: what the rest of the run must satisfy. */
  remainder(pair: number): number {
    return this.pairs.tag(pair) >> 1;
  }

  /** Whether the formula holds if nothing more is observed. */
  holdsInSilence(pair: number): boolean {
    return (this.pairs.tag(pair) & 1) === 1;
  }

  isDecided(pair: number, holds: boolean): boolean {
    return this.pairs.state(pair) === ANYWHERE && this.holdsInSilence(pair) === holds;
  }

  private letterIn(state: number): Letter {
    return this.question.letterOf(this.model.flags(state), this.model.labels(state));
  }

  private tagOf(remainder: number, letter: Letter): number {
    return 2 * remainder + Number(this.automaton.acceptsRepeated(remainder, letter));
  }

  private enter(state: number, tag: number): number {
    const flags = this.model.flags(state);
    if ((flags & OBSERVED) === 0) return this.pairs.numberOf(state, tag);
    const next = this.after(tag >> 1, this.letterIn(state));
    const isDecided = (flags & ENDED) !== 0 || next >> 1 === ACCEPTED || next >> 1 === REJECTED;
    return isDecided ? this.pairs.numberOf(ANYWHERE, next & 1) : this.pairs.numberOf(state, next);
  }

  /** This runs once for each transition, so it makes no closures. */
  private after(remainder: number, letter: Letter): number {
    let steps = this.steps.get(letter);
    if (steps === undefined) this.steps.set(letter, (steps = new Map()));
    let tag = steps.get(remainder);
    if (tag === undefined) steps.set(remainder, (tag = this.tagOf(this.automaton.after(remainder, letter), letter)));
    return tag;
  }
}
