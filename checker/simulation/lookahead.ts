/**
 * What lies ahead of a choice: the product of the model and the observer, unfolded on demand. In the product every
 * property is one of reaching a final node, and a transition is visible exactly if it changes what is known.
 */
import { remember } from "../formula/formula.js";
import { ENDED, type Model, OBSERVED, Row } from "../model.js";
import type { Knowledge, Observer } from "./observer.js";

/** Here `expand` may fail for one state and work for the next. Nothing is then assumed of what follows that state. */
export type Unfolding = Pick<Model, "flags" | "labels" | "expand">;

export interface Transition {
  readonly source: Node;
  readonly targets: readonly Node[];
  readonly probabilities: readonly number[];
  /** The expected amount of each reward. */
  readonly rewards: readonly number[];
}

export class Node {
  /** One for each branch of a choice, else one. None if the node is final or cannot be expanded. */
  transitions: readonly Transition[] | undefined = undefined;

  constructor(
    readonly state: number,
    readonly knowledge: Knowledge,
    /** Set if observing the state is still to come, and leads to this knowledge. */
    readonly pending: Knowledge | undefined,
  ) {}
}

/**
 * Probabilities and rewards that agree to this share count as equal, since products round by the order of their
 * factors.
 */
const TOLERANCE = 1e-12;
export const areClose = (one: number, other: number): boolean =>
  Math.abs(one - other) <= TOLERANCE * Math.max(one, other);

const CERTAIN = [1];
/** Once nothing more can be learnt of a run, its state no longer matters, and all such nodes are one. */
const ANY_STATE = -1;

export class Lookahead {
  private readonly nodes = new Map<number, Map<number, Node>>();
  private readonly row: Row;
  private readonly nothing: readonly number[];

  constructor(
    private readonly model: Unfolding,
    private readonly observer: Observer,
    rewardCount: number,
  ) {
    this.row = new Row(rewardCount);
    this.nothing = new Array<number>(rewardCount).fill(0);
  }

  /** The node of a state that has been observed, if it is to be. */
  nodeAt(state: number, knowledge: Knowledge, pending?: Knowledge): Node {
    const byState = remember(
      this.nodes,
      2 * knowledge.id + Number(pending !== undefined),
      () => new Map<number, Node>(),
    );
    return remember(byState, state, () => new Node(state, knowledge, pending));
  }

  transitionsOf(node: Node): readonly Transition[] {
    return (node.transitions ??= this.expand(node));
  }

  /** Observing is a transition of its own, so that two orders of steps can meet in a state before it is observed. */
  private arriveAt(state: number, knowledge: Knowledge): Node {
    const flags = this.model.flags(state);
    const next = flags & OBSERVED ? this.observer.after(knowledge, flags, this.model.labels(state)) : knowledge;
    return this.nodeAt(state, knowledge, next === knowledge ? undefined : next);
  }

  private expand(source: Node): Transition[] {
    const { model, row, nothing } = this;
    const { state, knowledge, pending } = source;
    if (pending) {
      const stopsShort = pending.isFinal && !(model.flags(state) & ENDED);
      return [
        {
          source,
          targets: [this.nodeAt(stopsShort ? ANY_STATE : state, pending)],
          probabilities: CERTAIN,
          rewards: nothing,
        },
      ];
    }
    if (knowledge.isFinal || !model.expand(state, row)) return [];
    const targets = Array.from(row.targets.subarray(0, row.width), (target) => this.arriveAt(target, knowledge));
    const earned = (position: number, reward: number): number => row.rewards[position * row.rewardCount + reward];
    if (row.nondeterministic) {
      return targets.map((target, position) => ({
        source,
        targets: [target],
        probabilities: CERTAIN,
        rewards: row.rewardCount > 0 ? nothing.map((_, reward) => earned(position, reward)) : nothing,
      }));
    }
    const probabilities = Array.from(row.probabilities.subarray(0, row.width));
    const expected = (reward: number): number =>
      probabilities.reduce((sum, probability, position) => sum + probability * earned(position, reward), 0);
    return [
      {
        source,
        targets,
        probabilities,
        rewards: row.rewardCount > 0 ? nothing.map((_, reward) => expected(reward)) : nothing,
      },
    ];
  }
}

/** What one check may spend. It counts what it looks at, cached or not, so no answer depends on earlier checks. */
export class Allowance {
  static readonly MAX_STATES = 100_000;
  private static readonly MAX_WORK = 3e7;
  private static readonly LOOKS_PER_POLL = 16;
  readonly held = new Set<Node>();
  depth = 0;
  private looks = 0;
  private work = 0;

  /** `interrupted` ends the check early, as if it had spent all. */
  constructor(private readonly interrupted?: () => boolean) {}

  get isSpent(): boolean {
    if (++this.looks % Allowance.LOOKS_PER_POLL === 0 && this.interrupted?.()) this.work = Infinity;
    return this.held.size > Allowance.MAX_STATES || this.work > Allowance.MAX_WORK;
  }

  spend(work: number): void {
    this.work += work;
  }
}
