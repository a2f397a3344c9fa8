/** How each kind of property is judged from runs. */
import type { Interval } from "../../checker/index.js";
import type { Counts } from "../../checker/simulation/binomial.js";
import { indifferenceRegion, sideOf } from "../../checker/simulation/sequential.js";
import { type Query, thresholdOf } from "../request/queries.js";
import { rule, type Ruling, standingIn } from "../verdict/thresholds.js";
import type { SimulatedProperty } from "./types.js";

export type Judgement = Ruling & Pick<SimulatedProperty, "indifference">;

/** Wald's test for one threshold. It keeps the first answer that it finds, as the bound on its error assumes. */
export class SequentialTest {
  judgement: Judgement;

  private constructor(
    private readonly wantsAbove: boolean,
    private readonly indifference: Interval,
    private readonly confidence: number,
  ) {
    this.judgement = { verdict: "unknown", indifference };
  }

  /**
   * Undefined unless the property compares a probability with a number strictly between 0 and 1, and not for equality.
   */
  static for({ kind, threshold }: Query, epsilon: number, confidence: number): SequentialTest | undefined {
    if (
      kind !== "prob" ||
      !threshold ||
      threshold.comparison === "==" ||
      threshold.value === 0 ||
      threshold.value === 1
    )
      return undefined;
    return new SequentialTest(
      threshold.comparison.startsWith(">"),
      indifferenceRegion(threshold.value, epsilon),
      confidence,
    );
  }

  get isOpen(): boolean {
    return this.judgement.verdict === "unknown";
  }

  update(counts: Counts): void {
    const side = this.isOpen ? sideOf(counts, this.indifference, this.confidence) : undefined;
    if (side) this.judgement = { ...this.judgement, verdict: (side === "above") === this.wantsAbove ? "pass" : "fail" };
  }
}

/** The verdict on a property that has no sequential test. `isDone` says that all the runs asked for were made. */
export function judge(query: Query, counts: Counts, value: Interval, epsilon: number, isDone: boolean): Judgement {
  if (query.kind === "invariant") return { verdict: counts.no > 0 ? "fail" : isDone ? "pass" : "unknown" };
  const threshold = thresholdOf(query);
  if (!threshold) return { verdict: null };
  const byInterval = (tolerance: number): Ruling =>
    rule(threshold.comparison, () => standingIn(value, threshold.value, tolerance));
  if (query.kind === "mean") return byInterval(0);

  if (threshold.value === 0 || threshold.value === 1) {
    // One contrary run settles the matter. Without any, a claim that the probability is 0 or 1 passes as an invariant
    // does, and the opposite claim stays unknown.
    const [agreeing, exceptions, side] =
      threshold.value === 1 ? [counts.yes, counts.no, "below" as const] : [counts.no, counts.yes, "above" as const];
    if (exceptions > 0) return rule(threshold.comparison, () => ({ sides: [side] }));
    const ruling = byInterval(0);
    const wantsCertainty = rule(threshold.comparison, () => ({ sides: ["equal"] })).verdict === "pass";
    return ruling.verdict === "unknown" && wantsCertainty && agreeing === counts.runs && isDone
      ? { verdict: "pass", indifference: value }
      : ruling;
  }
  const ruling = byInterval(threshold.comparison === "==" && isDone ? 2 * epsilon : 0);
  return ruling.countedEqual ? { ...ruling, indifference: value } : ruling;
}
