/**
 * `assertFairShuffle` and `assertFairSample`. One check of the whole result may prove the claim. If it does not,
 * further checks each ask one small question, in search of a witness. They can refute the claim, and never prove it.
 */
import type { Interval, Report } from "../report/report.js";
import type { RunOptions } from "../request/options.js";
import { counted, grouped } from "../text/numbers.js";
import { now } from "../threads/clock.js";
import { type Checked, checkFunction } from "./check.js";
import { type Claim, type Finding, isInDoubt } from "./claims.js";
import {
  against,
  countOfResults,
  differs,
  failing,
  furthestOff,
  judgeLists,
  ROUNDINGS_OF_A_QUESTION,
  UNDECIDED,
} from "./fairness-evidence.js";
import * as programs from "./fairness-programs.js";
import type { runInTurn } from "./queue.js";
import { invalid, readOptions, RULES } from "./settings.js";

type Run = typeof runInTurn;
type Options = Parameters<Run>[0];

const MOST_ITEMS = 100_000;
const OPTIONS = ["args", "now", "maxMemory", "maxStates", "timeout", "seed"];
/** So many orders or subsets can be listed within the default memory. */
const MOST_LISTED = 400_000;
/** A search for a witness is held to a count of states, and to this many seconds in case its states are slow. */
const SECONDS_PER_QUESTION = 60;

export interface FairnessClaim extends Claim {
  readonly dealing: programs.Dealing;
  readonly size: number;
}

export function fairness(dealing: programs.Dealing, options: unknown): FairnessClaim {
  const rules = Object.fromEntries(OPTIONS.map((name) => [name, RULES[name]]));
  const { settings, given } = readOptions(options, ["size"], rules);
  const size = given.size as number;
  if (!Number.isInteger(size) || size < 1 || size > MOST_ITEMS)
    throw invalid("The option size", `a count of items from 1 to ${grouped(MOST_ITEMS)}`, size);
  return {
    text: `a fair ${dealing} of ${counted(size, "item")}`,
    settings,
    needsProof: true,
    dealing,
    size,
    judge: (report) => (isInDoubt(report) ? UNDECIDED : judgeLists(report, dealing, size)),
  };
}

interface Evidence {
  readonly finding: Finding;
  readonly report: Report;
  readonly options: Options;
}

class Inquiry {
  /** Sentences on what was proved on the way. */
  private readonly known: string[] = [];
  private deadline: number | undefined;

  constructor(
    private readonly claim: FairnessClaim,
    private readonly options: Options,
    private readonly run: Run,
  ) {}

  async conclude(): Promise<Evidence> {
    const { dealing, size } = this.claim;
    const first = await this.askForLists({ maxStates: 2000 + 6 * size });
    if (first.finding.verdict !== "unknown" || isInDoubt(first.report)) return first;

    const valid = await this.ask(programs.validity(dealing, size), { maxStates: 200 }, judgeLengths);
    if (valid.finding.verdict === "fail") return valid;
    const taken = valid.report.outcomes.at(0)?.value as number | undefined;
    for await (const evidence of dealing === "shuffle" ? this.aboutShuffle() : this.aboutSample(taken))
      if (evidence.finding.verdict === "fail") return evidence;

    const { maxStates, timeout } = this.options;
    const canList = countOfResults(dealing, size, taken ?? size / 2) <= MOST_LISTED;
    const goesOn = first.report.stoppedBy === "states" && (canList || (maxStates ?? timeout) !== undefined);
    const last = goesOn && !this.isLate ? await this.askForLists({}) : first;
    if (last.finding.verdict !== "unknown") return last;
    const noun = dealing === "shuffle" ? "order" : "subset";
    const details = [`There is no proof that every ${noun} is equally likely, and no witness against it.`];
    return { ...last, finding: { verdict: "unknown", details: [...details, ...this.known] } };
  }

  private get isLate(): boolean {
    return this.deadline !== undefined && now() >= this.deadline;
  }

  /** The caller's budgets hold for each check, and its timeout for all of them together. */
  private async ask(
    question: programs.Question,
    limits: Pick<RunOptions, "maxStates" | "timeout" | "search">,
    judge: (report: Report) => Finding,
  ): Promise<Evidence> {
    const { dealing, size } = this.claim;
    const left = this.deadline === undefined ? this.options.timeout : Math.max((this.deadline - now()) / 1000, 1e-3);
    const options: Options = {
      ...this.options,
      ...limits,
      text: programs.programFor(this.options.text!, dealing, size, question),
      maxStates: least(limits.maxStates, this.options.maxStates),
      timeout: least(limits.timeout, left),
      estimate: judge === judgeLengths,
      // A list of forgotten items would tell nothing.
      plan: { wholeDeals: true, ...(question === programs.WHOLE_LIST && { kept: null }) },
    };
    const report = await this.run(options);
    // The wait for the first turn does not count.
    if (left !== undefined) this.deadline ??= now() + (left - report.stats.seconds) * 1000;
    const finding = report.violations.length > 0 ? failing() : isInDoubt(report) ? UNDECIDED : judge(report);
    return { finding, report, options };
  }

  private askForLists(limits: Pick<RunOptions, "maxStates" | "timeout" | "search">): Promise<Evidence> {
    return this.ask(programs.WHOLE_LIST, limits, (report) => this.claim.judge(report));
  }

  /**
   * Asks one small question. If every answer's chance is then known, `witness` says in a sentence which one is wrong.
   * Where none is, `ifFair` is what has been proved.
   */
  private probe(
    question: programs.Question,
    ifFair: string,
    witness: (report: Report) => string | undefined,
  ): Promise<Evidence> {
    const limits = { maxStates: 20_000 + 30 * this.claim.size, timeout: SECONDS_PER_QUESTION };
    return this.ask(question, limits, (report) => {
      if (!isExact(report)) return UNDECIDED;
      const sentence = witness(report);
      if (sentence !== undefined) return failing(sentence);
      if (report.outcomes.every(({ probability: { lower, upper } }) => upper - lower < 1e-8 * lower))
        this.known.push(ifFair);
      return UNDECIDED;
    });
  }

  /** Probes each value in turn. It stops at one whose search does not finish, since the rest would not either. */
  private async *series(values: number[], probe: (value: number) => Promise<Evidence>): AsyncGenerator<Evidence> {
    for (const value of new Set(values)) {
      if (this.isLate) return;
      const evidence = await probe(value);
      yield evidence;
      if (!isExact(evidence.report)) return;
    }
  }

  private async *aboutShuffle(): AsyncGenerator<Evidence> {
    const { size } = this.claim;
    const all = [...Array(size).keys()];
    const some = [0, size - 1, size >> 1];
    const sentence = (item: number, place: number, chance: Interval): string =>
      `Item ${item} ends in place ${place} ${against(chance, size)}`;
    // Depth first, a search soon has some whole runs, and one of those may be too likely by itself.
    yield this.askForLists({ search: "dfs", maxStates: 500 + 3 * size, timeout: SECONDS_PER_QUESTION });
    yield* this.series(some, (place) =>
      this.probe(programs.itemAt(place), `Each item is equally likely to end in place ${place}.`, (report) => {
        const off = furthestOff(report, all, size);
        return off && sentence(off.value, place, off.chance);
      }),
    );
    if (this.known.length > 0) {
      const pairs = size * (size - 1);
      yield* this.series([0], () =>
        this.probe(programs.AFTER_ZERO, "If item 0 comes first, each other is equally likely to follow.", (report) => {
          const off = furthestOff(report, all.slice(1), pairs);
          return off && `The result begins with 0, ${off.value} ${against(off.chance, pairs)}`;
        }),
      );
    }
    yield* this.series(some, (item) =>
      this.probe(programs.placeOf(item), `Item ${item} is equally likely to end in each place.`, (report) => {
        const off = furthestOff(report, all, size);
        return off && sentence(item, off.value, off.chance);
      }),
    );
  }

  /** `taken` is the size of one of the samples. If others differ in size, the claim is false anyway. */
  private async *aboutSample(taken: number | undefined): AsyncGenerator<Evidence> {
    const { size } = this.claim;
    if (!taken) return;
    const sentence = (item: number, chance: Interval): string =>
      `Item ${item} is in the sample of ${taken} ${against(chance, size, taken)}`;
    const times = ({ lower, upper }: Interval, factor: number): Interval => ({
      lower: lower * factor,
      upper: upper * factor,
    });
    yield* this.series([0, size - 1, Math.min(taken, size - 1)], (item) =>
      this.probe(programs.holds(item), `Item ${item} is in the sample with the right chance.`, ({ outcomes }) => {
        const chance = outcomes.find(({ value }) => value === true)?.probability ?? { lower: 0, upper: 0 };
        return differs(chance, size / taken, ROUNDINGS_OF_A_QUESTION) ? sentence(item, chance) : undefined;
      }),
    );
    if (this.known.length > 0) return;
    yield* this.series([0], () =>
      this.probe(programs.ANY_ITEM, "Each item is equally likely to be in the sample.", (report) => {
        const off = furthestOff(report, [...Array(size).keys()], size);
        return off && sentence(off.value, times(off.chance, taken));
      }),
    );
  }
}

const isExact = ({ complete, outcomes }: Report): boolean => complete && outcomes.every((each) => "value" in each);

const least = (x: number | undefined, y: number | undefined): number | undefined =>
  x === undefined || y === undefined ? (x ?? y) : Math.min(x, y);

function judgeLengths({ outcomes: [one, other] }: Report): Finding {
  if (!other) return UNDECIDED;
  return failing(`One sample has ${counted(one.value as number, "item")}, and another has ${other.text}.`);
}

/** The function is captured once, and the report is that of the check that decided. */
export async function inquire(
  claim: FairnessClaim,
  subject: unknown,
  run: Run,
): Promise<{ finding: Finding; checked: Checked }> {
  let evidence!: Evidence;
  const { report, captured, settings } = await checkFunction(subject, new Map(), claim.settings, async (options) => {
    evidence = await new Inquiry(claim, options, run).conclude();
    return evidence.report;
  });
  const { finding, options } = evidence;
  return {
    finding,
    checked: {
      report: { ...report, verdict: finding.verdict },
      captured: { ...captured, text: options.text! },
      settings: { ...settings, maxStates: options.maxStates },
    },
  };
}
