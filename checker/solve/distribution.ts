/** The result of a forward solve. */
import { RESOLUTION, Sums, down, up } from "../basics/rounding.js";

const HIDDEN_SHARE = 1e-4;

/** The chance of ending in each group of leaves, under every scheduler. Tight only where no scheduler has a say. */
export class Distribution {
  /** At most this much probability was not followed to its end. It may belong to any group. */
  stranded = 0;
  /** Whether some component was given up, so that another pass would strand as much. */
  gaveUp = false;
  private readonly lowers: Sums;
  private readonly uppers: Sums;
  private readonly reached: Uint8Array;
  private reachedCount = 0;
  /** Roughly the sum of all lower bounds. */
  private total = 0;

  constructor(private readonly count: number) {
    this.lowers = new Sums(count);
    this.uppers = new Sums(count);
    this.reached = new Uint8Array(count);
  }

  /** Every group that the graph has a path to must get a share, if only one of 0. That is what decides 0 and 1. */
  add(group: number, least: number, most: number): void {
    this.lowers.add(group, least);
    this.uppers.add(group, most);
    this.total += least;
    this.reachedCount += 1 - this.reached[group];
    this.reached[group] = 1;
  }

  strand(probability: number): void {
    this.stranded = Math.min(1, up(this.stranded + probability, 1));
  }

  isReached(group: number): boolean {
    return this.reached[group] === 1;
  }

  lower(group: number): number {
    return this.reachedCount === 1 ? this.reached[group] : down(this.lowers.total(group), Sums.ROUNDINGS);
  }

  upper(group: number): number {
    return Math.min(1, up(this.uppers.total(group) + this.stranded, Sums.ROUNDINGS + 1));
  }

  upperOfEither(group: number, other: number): number {
    if (!this.isReached(group) && !this.isReached(other)) return 0;
    return Math.min(1, up(this.uppers.total(group) + this.uppers.total(other) + this.stranded, Sums.ROUNDINGS + 2));
  }

  /**
   * How much may be stranded if each group is to have a relative precision. If one group is `open`, it widens all the
   * others, so its precision is enough.
   */
  tolerated(precision: number, open?: number): number {
    let rarest = 1;
    for (let group = 0; group < this.count; group++) {
      if (this.isReached(group) && group === (open ?? group)) rarest = Math.min(rarest, this.lower(group));
    }
    return Math.max(RESOLUTION, (rarest * precision) / 4, this.hiddenBy(open));
  }

  /** So little is hardly seen beside what has reached the open group so far, nor beside what has reached the others. */
  hiddenBy(open: number | undefined): number {
    if (open === undefined) return 0;
    const arrived = this.lowers.total(open);
    return HIDDEN_SHARE * Math.min(arrived, this.total - arrived);
  }

  /** The distribution over `count` unions of groups, where `unions` says which each group belongs to. */
  merged(unions: Int8Array, count: number): Distribution {
    const result = new Distribution(count);
    for (let group = 0; group < this.count; group++) {
      if (!this.isReached(group)) continue;
      result.add(
        unions[group],
        down(this.lowers.total(group), Sums.ROUNDINGS),
        up(this.uppers.total(group), Sums.ROUNDINGS),
      );
    }
    result.stranded = this.stranded;
    result.gaveUp = this.gaveUp;
    return result;
  }

  /** A lower bound for all the other groups together. */
  lowerWithout(excluded: number): number {
    let sum = 0;
    for (let group = 0; group < this.count; group++) if (group !== excluded) sum += this.lowers.total(group);
    return down(sum, Sums.ROUNDINGS + this.count);
  }
}
