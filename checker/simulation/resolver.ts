/** Picks a branch at each choice of a run, but only one that provably leaves every answer as it is. */
import { ConfluenceCheck } from "./confluence.js";
import { Allowance, Lookahead, type Node, type Unfolding } from "./lookahead.js";
import type { Knowledge, Observer } from "./observer.js";
import { allOrdersAgree } from "./partial-order.js";
import type { ReductionCost } from "./tally.js";

export type ReductionName = "auto" | "confluence" | "por";

/** Why a choice stays open: it may matter, the lookahead ran out, or its other branches might be put off for ever. */
export type Obstacle = "differs" | "too far" | "ignored";

interface Finding {
  readonly branch: number | undefined;
  readonly leadsToChoice: boolean;
  readonly ranOut: boolean;
  readonly depth: number;
  readonly states: number;
}

type Method = "confluence" | "por";

/**
 * Confluence reduction must be acyclic. So within this many choices in a row, a run must pass a state that omits
 * nothing.
 */
export const MAX_REDUCED_IN_A_ROW = 1000;

export class Resolver {
  private lookahead!: Lookahead;
  private model: Unfolding | undefined;
  private readonly findings = { confluence: new Map<Node, Finding>(), por: new Map<Node, Finding>() };
  private readonly methods: readonly Method[];
  private reducedInARow = 0;

  constructor(
    private readonly observer: Observer,
    reduction: ReductionName,
    private readonly rewardCount: number,
    private readonly interrupted?: () => boolean,
  ) {
    this.methods = reduction === "auto" ? ["confluence", "por"] : [reduction];
  }

  beginRun(): void {
    this.reducedInARow = 0;
  }

  /**
   * `knowledge` includes the state of the choice. What the check cost is added to `cost`, as if nothing were cached.
   * Passing another model than last time drops the cache.
   */
  resolve(model: Unfolding, state: number, knowledge: Knowledge, cost: ReductionCost): number | Obstacle {
    if (model !== this.model) {
      this.model = model;
      this.lookahead = new Lookahead(model, this.observer, this.rewardCount);
      for (const findings of Object.values(this.findings)) findings.clear();
    }
    const choice = this.lookahead.nodeAt(state, knowledge);
    let obstacle: Obstacle = "differs";
    for (const method of this.methods) {
      let finding = this.findings[method].get(choice);
      if (!finding) this.findings[method].set(choice, (finding = this.check(method, choice)));
      cost.depth = Math.max(cost.depth, finding.depth);
      cost.states = Math.max(cost.states, finding.states);
      if (finding.branch === undefined) {
        if (finding.ranOut && obstacle === "differs") obstacle = "too far";
      } else if (finding.leadsToChoice && this.reducedInARow >= MAX_REDUCED_IN_A_ROW) {
        obstacle = "ignored";
      } else {
        this.reducedInARow = finding.leadsToChoice ? this.reducedInARow + 1 : 0;
        cost[method]++;
        return finding.branch;
      }
    }
    return obstacle;
  }

  private check(method: Method, choice: Node): Finding {
    const allowance = new Allowance(this.interrupted);
    const found =
      method === "confluence"
        ? new ConfluenceCheck(this.lookahead, allowance).findBranch(choice)
        : allOrdersAgree(choice, this.lookahead, allowance)
          ? { branch: 0, leadsToChoice: false }
          : undefined;
    return {
      branch: found?.branch,
      leadsToChoice: found?.leadsToChoice ?? false,
      ranOut: allowance.isSpent,
      depth: allowance.depth,
      states: allowance.held.size,
    };
  }
}
