/** Concrete runs of one program: the runtime's sampler, guided by the checker's observer and resolver. */
import { ENDED, OBSERVED } from "../../checker/model.js";
import { type Knowledge, Observer } from "../../checker/simulation/observer.js";
import { type ReductionName, Resolver } from "../../checker/simulation/resolver.js";
import { addValue, emptyTally, type Tally } from "../../checker/simulation/tally.js";
import { withOriginalBuiltIns } from "../../runtime/heap/base.js";
import { Results } from "../../runtime/program/results.js";
import type { SampledProgram } from "../../runtime/sample/load.js";
import type { LookaheadModel } from "../../runtime/sample/lookahead-model.js";
import { BY_CHANCE, type Guide, type Sample, type UnresolvedChoice } from "../../runtime/sample/sampler.js";
import type { Violation } from "../report/report.js";
import type { Queries } from "../request/queries.js";
import { counterexampleIn, counterexampleTo } from "../verdict/counterexample.js";
import { numberIn } from "../verdict/means.js";
import { Requirements } from "../verdict/requirements.js";
import type { CountedResult } from "./types.js";
import { explainUnresolved } from "./unresolved-choice.js";

const NO_LABELS = -1;

export interface Run extends Sample {
  /** If it returned: the number of its result in `Runs.results`. */
  readonly result: number | undefined;
  /** Per query: whether it held. Undefined if the run leaves that open, or the query is no formula or invariant. */
  readonly truths: readonly (boolean | undefined)[];
  readonly isViolated: boolean;
}

export interface RunSettings {
  readonly reduction: ReductionName;
  /** Whether a run goes on once all formulas are decided, since it may yet fail. */
  readonly needsEnd: boolean;
  /** Whether a choice that may matter is refused. Otherwise it is left to chance, and so are all later ones. */
  readonly refusesChoices: boolean;
  /** True ends the look ahead at a choice, which then counts as one that may matter. */
  readonly interrupted?: () => boolean;
}

export class Runs implements Guide {
  uniform!: () => number;
  choosesAtRandom = false;
  /** Of the runs that were counted since the last `reset`. */
  tally!: Tally;
  results!: Results;
  /** Changes with the sequence of labels that the last run went through. */
  labelDigest = 0;
  private counts!: number[];
  private readonly requirements: Requirements;
  private readonly observer: Observer;
  private readonly resolver: Resolver;
  /** Per query, its position among the observer's formulas. */
  private readonly formulaOf: readonly number[];
  /** What the observer knows of the current run. */
  private knowledge: Knowledge;
  /** Labels that are known to leave `knowledge` as it is, so that a state with the same ones can be skipped. */
  private idleLabels = NO_LABELS;
  private lastLabels = 0;
  private result: number | undefined;
  /** A failure of the observer, kept until the program has stopped, since the program could catch it. */
  private failure: unknown;

  constructor(
    readonly program: SampledProgram,
    private readonly queries: Queries,
    private readonly settings: RunSettings,
  ) {
    this.requirements = new Requirements(queries, program.aboutResult);
    const formulas = queries.all.flatMap((query) =>
      query.kind === "prob" || query.kind === "ltl"
        ? [{ query, question: query.question, isRequired: query.kind === "ltl" }]
        : [],
    );
    this.formulaOf = queries.all.map((query) => formulas.findIndex((formula) => formula.query === query));
    this.observer = new Observer({
      formulas,
      isViolation: (flags, labels) => this.requirements.breachIn(flags, labels) !== undefined,
      needsEnd: settings.needsEnd || formulas.length === 0 || formulas.length < queries.all.length,
    });
    this.knowledge = this.observer.start;
    this.resolver = new Resolver(this.observer, settings.reduction, queries.rewards.length, settings.interrupted);
    this.reset();
  }

  reset(): void {
    this.tally = emptyTally(this.queries.all.length);
    this.results = new Results();
    this.counts = [];
  }

  /** Makes one run on these random numbers, and does not count it. */
  next(uniform: () => number): Run {
    this.uniform = uniform;
    this.knowledge = this.observer.start;
    this.idleLabels = NO_LABELS;
    this.result = undefined;
    this.labelDigest = 0;
    this.resolver.beginRun();
    const sample = this.program.sampler.run(this);
    if (this.failure) throw this.failure;
    if (sample.flags & ENDED && !sample.isInterrupted)
      this.knowledge = this.observer.after(this.knowledge, sample.flags, (this.lastLabels = sample.labels));
    const { flags, labels, isCutOff, isInterrupted, choseAtRandom, steps } = sample;
    const [truths, { isViolated }, { result }] = [this.truthsAt(flags), this.knowledge, this];
    return { flags, labels, isCutOff, isInterrupted, choseAtRandom, steps, result, truths, isViolated };
  }

  /** Adds the last run to the tally. */
  count({ flags, isCutOff, steps, result, truths }: Run): void {
    const { tally } = this;
    tally.runs++;
    tally.steps += steps;
    if (isCutOff) tally.cutOff++;
    if (!(flags & ENDED)) tally.unfinished++;
    if (result !== undefined) this.counts[result] = (this.counts[result] ?? 0) + 1;
    this.queries.all.forEach((query, i) => {
      const property = tally.properties[i];
      if (truths[i] !== undefined) property[truths[i] ? "yes" : "no"]++;
      if (query.kind !== "mean") return;
      if (query.reward !== undefined) addValue(property.moments, this.program.sampler.earned[query.reward]);
      else addValue(property.moments, result === undefined ? 0 : numberIn(this.results.get(result)));
    });
  }

  /** The results of the runs that were counted, in the order in which they first came. */
  countedResults(): CountedResult[] {
    const { counts, results } = this;
    return results.keys().flatMap((key, i) => (counts[i] ? { ...results.get(i), key, count: counts[i] } : []));
  }

  /** The violation of the last run. */
  explain({ flags, truths }: Run): Violation {
    const { transcript, probability } = this.program.sampler.explain((flags & ENDED) !== 0);
    const broken = this.queries.all.find(({ kind }, i) => kind === "ltl" && truths[i] === false);
    const counterexample =
      counterexampleIn(transcript, this.requirements) ??
      (broken && counterexampleTo({ kind: "ltl", text: broken.text }, transcript));
    if (!counterexample) throw new Error("a violation did not show again when its run was repeated");
    return { ...counterexample, probability };
  }

  observe(labels: number): boolean {
    this.labelDigest = (this.labelDigest * 31 + labels + 1) | 0;
    return (
      labels !== this.idleLabels &&
      withOriginalBuiltIns(() => {
        const before = this.knowledge;
        try {
          this.knowledge = this.observer.after(before, OBSERVED, (this.lastLabels = labels));
        } catch (error) {
          this.failure = error;
          return true;
        }
        this.idleLabels = this.knowledge === before ? labels : NO_LABELS;
        return this.knowledge.isFinal;
      })
    );
  }

  resolve(lookahead: LookaheadModel, state: number | undefined): number | UnresolvedChoice {
    const { knowledge, settings } = this;
    // Without a clock each choice is an observed state, so leaving some out changes what a formula counts.
    const isCounted = !this.program.isClocked && this.observer.isCounting(knowledge);
    const answer = isCounted
      ? "counted"
      : state === undefined
        ? "unsaved"
        : this.resolver.resolve(lookahead, state, knowledge, this.tally.effort);
    if (typeof answer === "number") return answer;
    if (settings.refusesChoices) return explainUnresolved(answer, settings.reduction);
    this.choosesAtRandom = true;
    return BY_CHANCE;
  }

  returned(result: unknown): void {
    this.result = this.results.add(result);
  }

  private truthsAt(flags: number): Run["truths"] {
    const { knowledge } = this;
    return this.queries.all.map((query, i) => {
      if (query.kind !== "invariant") return knowledge.truths[this.formulaOf[i]];
      if (knowledge.isViolated && this.requirements.breaks(query.atom, flags | OBSERVED, this.lastLabels)) return false;
      return (flags & ENDED) !== 0 || undefined;
    });
  }
}
