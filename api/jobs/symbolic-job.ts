/** One check by the symbolic engine, inside a worker thread: the lowered program goes through the diagrams. */
import { realpathSync } from "node:fs";
import { resolve as resolvePath } from "node:path";
import { Budget, type StopReason } from "../../checker/basics/budget.js";
import { DEFAULT_PRECISION, down, INPUT_ROUNDINGS, up } from "../../checker/basics/rounding.js";
import { THREW } from "../../checker/model.js";
import { ANY_CHANCE } from "../../checker/solve/interval.js";
import { Answer } from "../../checker/symbolic/answers.js";
import { Unsupported } from "../../checker/symbolic/form.js";
import { OutOfBudget } from "../../checker/symbolic/nodes.js";
import { type Counterexample, Reachability, type Space } from "../../checker/symbolic/reachability.js";
import type { Run } from "../../checker/symbolic/runs.js";
import { lower, USE_EXPLICIT } from "../../instrument/clocked/index.js";
import type { Host } from "../../instrument/clocked/modules.js";
import { readSource } from "../../instrument/source.js";
import { toToken } from "../../runtime/contract/trail.js";
import { classOptionsOf, hasJsx, isTypeScript, jsxOptionsOf, resolve } from "../../runtime/modules/resolve.js";
import type { Property, Report } from "../report/report.js";
import { MEMORY_RESERVE, type RunOptions } from "../request/options.js";
import { blaming, Queries, type Query, thresholdOf } from "../request/queries.js";
import { Refusal } from "../request/refusal.js";
import type { News, WorkerData } from "../threads/protocol.js";
import { rule, type Ruling, type Standing, standingIn, WIDEST_TIE } from "../verdict/thresholds.js";

/** A run that should show a violation: of this formula, or else of an invariant or by an error. */
export interface Witness {
  readonly trail: string;
  readonly probability: number;
  readonly formula?: string;
  readonly endsInError?: boolean;
}

export interface Findings extends Pick<Report, "complete" | "stoppedBy" | "properties"> {
  readonly witnesses: readonly Witness[];
  /** The export that was called. A replay must be told, since with fewer properties it might pick another. */
  readonly entry: string | undefined;
  readonly states: number;
  readonly nodes: number;
}

const HOST: Host = {
  resolve: (specifier, from) => resolve(specifier, from, "import"),
  dialectOf: (file) => ({
    ...(isTypeScript(file) ? { language: "typescript", classes: classOptionsOf(file) } : { language: "javascript" }),
    jsx: hasJsx(file) ? jsxOptionsOf(file) : undefined,
  }),
};

const refusalOf = ({ message, place }: Unsupported): Refusal =>
  new Refusal(`The symbolic engine cannot take ${message}`, USE_EXPLICIT, place ? [place] : []);

export class SymbolicJob {
  private readonly queries: Queries;
  private readonly budget: Budget;
  private reachability: Reachability | undefined;
  private entry: string | undefined;
  private stoppedBy: StopReason | null = null;
  private readonly witnesses: Witness[] = [];

  constructor(
    private readonly options: RunOptions,
    { maxMemory, deadline, monitor, stopFlag }: WorkerData,
    post: (news: News) => void,
  ) {
    this.queries = new Queries(options.properties);
    let beats = 0;
    this.budget = new Budget({
      maxMemory: maxMemory - MEMORY_RESERVE,
      maxStates: options.maxStates,
      deadline,
      monitor,
      signalled: () => stopFlag[0] !== 0,
      onHeartbeat: (heartbeat) => {
        this.budget.countExpansions(++beats);
        post({ kind: "heartbeat", heartbeat: { ...heartbeat, states: this.reachability?.states ?? 0 } });
      },
    });
  }

  run(): Findings {
    const { queries, witnesses } = this;
    for (const query of queries.all) {
      const isUnfit = query.kind === "mean" || (query.kind === "invariant" && query.atom.label === 0);
      if (isUnfit) throw refusalOf(new Unsupported(`--${query.kind} ${query.text}, since its programs never end`));
    }
    const found = this.withinBudget(() => this.explore());
    const complete = found !== undefined && "reachable" in found;
    if (found && !complete) {
      if (found.broken.length === 0 && queries.namedFlags & THREW)
        throw refusalOf(new Unsupported("a property about the errors of a program that has one"));
      witnesses.push({ ...witnessOf(found.run), endsInError: found.broken.length === 0 });
      this.stoppedBy = "violation";
    }
    const properties = queries.all.map((query): Property => {
      const { kind, text } = query;
      return {
        kind,
        text,
        ...(kind === "invariant" && { observedAt: "steps" }),
        ...(complete ? this.answer(query, found) : unanswered(query, found as Counterexample | undefined)),
      };
    });
    const { states = 0, nodes = 0 } = this.reachability ?? {};
    return { complete, stoppedBy: this.stoppedBy, properties, witnesses, entry: this.entry, states, nodes };
  }

  private explore(): Space | Counterexample {
    const {
      options: { file, entry, args = [] },
      queries,
      budget,
    } = this;
    const poll = (): void => {
      if (budget.interrupted()) throw new OutOfBudget(budget.reason!);
    };
    readSource(resolvePath(file));
    const form = lower({ file: realpathSync(file), entry, args, atoms: queries.atoms, host: HOST, poll });
    this.entry = form.entry;
    const invariants = queries.all.flatMap((query) =>
      query.kind === "invariant" ? [Math.log2(query.atom.label)] : [],
    );
    this.reachability = new Reachability(form, budget, invariants);
    return this.reachability.explore();
  }

  private withinBudget<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (error instanceof Unsupported) throw refusalOf(error);
      if (!(error instanceof OutOfBudget)) throw error;
      this.stoppedBy ??= error.reason;
      return undefined;
    }
  }

  private answer(query: Query, space: Space): Ruling & Pick<Property, "value"> {
    if (!("question" in query)) return { verdict: "pass", value: { lower: 1, upper: 1 } };
    const { precision = DEFAULT_PRECISION, solver } = this.options;
    const { diagrams } = space.encoding;
    const mark = diagrams.size;
    const answer = new Answer(
      space,
      { budget: this.budget, precision, solver: solver === "lp" ? "auto" : solver },
      query.question,
      query.kind === "steady",
    );
    const threshold = thresholdOf(query);
    const isSolved = this.withinBudget(() => {
      blaming(query, () => answer.solve(threshold?.value !== 1));
      return true;
    });
    const tolerance = isSolved && threshold ? Math.max(precision, WIDEST_TIE) * threshold.value : 0;
    const ruling = threshold
      ? rule(threshold.comparison, () => standingOf(answer, threshold.value, tolerance))
      : { verdict: null };
    const run =
      query.kind === "ltl" &&
      ruling.verdict === "fail" &&
      this.withinBudget(() => blaming(query, () => answer.counterexample()));
    if (run) this.witnesses.push({ ...witnessOf(run), formula: query.text });
    diagrams.release(mark);
    return { ...ruling, value: answer.bounds };
  }
}

/** Against 0 and 1 no number is looked at: a chance of 1e-400 is above 0. */
function standingOf({ bounds, mayHold, mayFail }: Answer, threshold: number, tolerance: number): Standing {
  if (threshold !== 0 && threshold !== 1) return standingIn(bounds, threshold, tolerance);
  const [differs, side] = threshold === 0 ? [mayHold, "above" as const] : [mayFail, "below" as const];
  return { sides: differs === undefined ? ["equal", side] : [differs ? side : "equal"] };
}

function unanswered(query: Query, counterexample: Counterexample | undefined): Ruling & Pick<Property, "value"> {
  if (query.kind !== "invariant") return { verdict: thresholdOf(query) ? "unknown" : null, value: ANY_CHANCE };
  if (!counterexample?.broken.includes(Math.log2(query.atom.label))) return { verdict: "unknown", value: ANY_CHANCE };
  const { run } = counterexample;
  const failing = down(witnessOf(run).probability, run.draws.length * (INPUT_ROUNDINGS + 1));
  return { verdict: "fail", value: { lower: 0, upper: Math.min(1, up(1 - failing, 1)) } };
}

function witnessOf({ draws, observed, loop }: Run): Witness {
  const entriesOf = (outcomes: Run["draws"]): NonNullable<Run["draws"][number]["entry"]>[] =>
    outcomes.flatMap(({ entry }) => entry ?? []);
  const stem = draws.slice(0, loop?.start);
  return {
    trail: toToken({
      clocked: true,
      pauseAt: observed,
      entries: entriesOf(draws),
      loop: loop && { ...loop, start: entriesOf(stem).length },
    }),
    probability: stem.reduce((product, { weight }) => product * weight, 1),
  };
}
