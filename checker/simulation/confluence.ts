/**
 * On-the-fly detection of probabilistic confluence: Algorithm 1 of Hartmanns and Timmer (2013). A confluent
 * transition is invisible and deterministic, and its target can mimic all else that its source can do.
 */
import { remember } from "../formula/formula.js";
import { type Allowance, areClose, type Lookahead, type Node, type Transition } from "./lookahead.js";

const MAX_DEPTH = 200;
/** A forced, invisible stretch counts as part of the transition before it, up to this length. */
const MAX_STRETCH = 64;

function isSilent({ source, targets, rewards }: Transition): boolean {
  return targets.length === 1 && targets[0].knowledge === source.knowledge && rewards.every((amount) => amount === 0);
}

export class ConfluenceCheck {
  /** The transitions taken to be confluent, in the order in which they were assumed. */
  private readonly confluent = new Set<Transition>();
  private readonly assumed: Transition[] = [];
  private readonly mimicked: [original: Transition, mimic: Transition][] = [];
  /** A transition that failed is not tried again, even under other assumptions. That can only lose reductions. */
  private readonly refuted = new Set<Transition>();
  private readonly stretched = new Map<Node, readonly Transition[]>();

  constructor(
    private readonly lookahead: Lookahead,
    private readonly allowance: Allowance,
  ) {}

  /** A confluent branch of a choice, and whether it leads straight to another choice. */
  findBranch(choice: Node): { branch: number; leadsToChoice: boolean } | undefined {
    const transitions = this.transitionsOf(choice);
    for (const [branch, transition] of transitions.entries()) {
      if (this.isConfluent(transition, 1) && this.mimicsAreConfluent()) {
        const [target] = transition.targets;
        const omitsNothing = transitions.every(({ targets }) => targets[0] === target);
        return { branch, leadsToChoice: !omitsNothing && this.lookahead.transitionsOf(target).length > 1 };
      }
      this.retract(0, 0);
    }
    return undefined;
  }

  private transitionsOf(node: Node): readonly Transition[] {
    return remember(this.stretched, node, () =>
      this.lookahead.transitionsOf(node).map((transition) => ({
        ...transition,
        targets: transition.targets.map((target) => this.endOfStretch(target)),
      })),
    );
  }

  private endOfStretch(node: Node): Node {
    for (let length = 0; length < MAX_STRETCH && !this.allowance.isSpent; length++) {
      this.allowance.held.add(node);
      const transitions = this.lookahead.transitionsOf(node);
      if (transitions.length !== 1 || !isSilent(transitions[0])) break;
      node = transitions[0].targets[0];
    }
    return node;
  }

  private isConfluent(transition: Transition, depth: number): boolean {
    if (this.confluent.has(transition)) return true;
    if (!isSilent(transition) || this.refuted.has(transition) || depth > MAX_DEPTH || this.allowance.isSpent)
      return false;
    this.allowance.depth = Math.max(this.allowance.depth, depth);
    const before = [this.assumed.length, this.mimicked.length] as const;
    this.confluent.add(transition);
    this.assumed.push(transition);
    const [target] = transition.targets;
    for (const other of this.transitionsOf(transition.source)) {
      if (isSilent(other) && other.targets[0] === target) continue;
      const mimic = this.transitionsOf(target).find(
        (candidate) =>
          this.areEquivalent(other, candidate, depth + 1) &&
          (!this.confluent.has(other) || this.isConfluent(candidate, depth + 1)),
      );
      if (!mimic) {
        this.retract(...before);
        this.refuted.add(transition);
        return false;
      }
      this.mimicked.push([other, mimic]);
    }
    return true;
  }

  /** Whether two distributions agree on the classes that confluent steps from the first support to the second make. */
  private areEquivalent(one: Transition, other: Transition, depth: number): boolean {
    this.allowance.spend(one.targets.length * other.targets.length);
    if (!one.rewards.every((amount, i) => areClose(amount, other.rewards[i]))) return false;
    const joins = (from: Node, to: Node): boolean =>
      from === to || this.transitionsOf(from).some((step) => step.targets[0] === to && this.isConfluent(step, depth));
    if (one.targets.length === 1 && other.targets.length === 1) return joins(one.targets[0], other.targets[0]);

    const parents = new Map<Node, Node>();
    const classOf = (node: Node): Node => (parents.has(node) ? classOf(parents.get(node)!) : node);
    for (const from of one.targets) {
      for (const to of other.targets)
        if (classOf(from) !== classOf(to) && joins(from, to)) parents.set(classOf(from), classOf(to));
    }
    const [first, second] = [one, other].map(({ targets, probabilities }) => {
      const masses = new Map<Node, number>();
      targets.forEach((target, i) =>
        masses.set(classOf(target), (masses.get(classOf(target)) ?? 0) + probabilities[i]),
      );
      return masses;
    });
    return first.size === second.size && [...first].every(([root, mass]) => areClose(mass, second.get(root) ?? 0));
  }

  /** A transition may have become confluent after its mimic was picked, and then the mimic must be so too. */
  private mimicsAreConfluent(): boolean {
    for (;;) {
      const owed = this.mimicked.filter(
        ([original, mimic]) => this.confluent.has(original) && !this.confluent.has(mimic),
      );
      if (owed.length === 0) return true;
      if (!owed.every(([, mimic]) => this.isConfluent(mimic, 1))) return false;
    }
  }

  private retract(assumed: number, mimicked: number): void {
    for (const transition of this.assumed.splice(assumed)) this.confluent.delete(transition);
    this.mimicked.length = mimicked;
  }
}
