/**
 * Runs the program from its start, with nothing saved, and writes a transcript: each draw and choice with its place in
 * the source, and how the run ended.
 *
 * A transcriber is the scheduler of that run. `PathTranscriber` follows a path that the search found, and its
 * transcript has a trail with a concrete number for each lazy draw. `TrailTranscriber` follows such a trail.
 */
import { isNativeError } from "node:util/types";
import { MAX_WIDTH, type Path } from "../../checker/model.js";
import { type Place, Refusal } from "../../instrument/refusal.js";
import { readings } from "../async/clock.js";
import { DEFAULT_CLOCK } from "../contract/clock-start.js";
import { Restart } from "../contract/plan.js";
import type { Ending, Printer, Step, Transcript } from "../contract/program.js";
import { type Entry, fromToken, isOutput, toToken, type Trail } from "../contract/trail.js";
import { Witness } from "../dice/witness.js";
import { drawFrom, type Range } from "../exact/range.js";
import { Rational } from "../exact/rational.js";
import { base, withOriginalBuiltIns } from "../heap/base.js";
import { type Draw, newDraw, sourceOf, type Variable } from "../lazy/draw.js";
import { type Joint, WITHOUT_JOINTS } from "../lazy/joint.js";
import { abandon, type Choice, type DrawnInteger, fail, machine, type Scheduler } from "../machine/machine.js";
import { append, elementOf, is, SafeMap } from "../machine/primordials.js";
import { listen } from "../natives/environment.js";
import { type Atoms, INTERRUPTED } from "../program/atoms.js";
import type { LoadedProgram } from "../program/loading.js";
import { describeError, describeResult } from "../program/results.js";
import { catchingRefusal, End, execute, rewind } from "../program/run.js";
import { declared } from "../seeded/recognising.js";
import { notedCaveats } from "../source/caveats.js";
import { currentPlaces, originOf, ownPlace, refuse, traceErrors } from "../source/places.js";
import { StepValues } from "./step-values.js";

/** A draw or choice. It is described only after the run, when a lazy draw has been narrowed for the last time. */
interface Event {
  readonly place: Place | undefined;
  describe(): { text: string; entry: Entry };
}

const OUTPUT = "a generator's output";

const here = (): Place | undefined => withOriginalBuiltIns(() => ownPlace(currentPlaces()));

abstract class Transcriber implements Scheduler {
  readonly events: Event[] = [];
  stopped: Ending | undefined;
  observed = 0;
  /** Whether the run was stopped in a state that no predicate may be asked about. */
  unobserved = false;
  /** How many outputs of seeded generators there have been since the last event. */
  protected outputs = 0;
  private lastThrow: { value: unknown; place: Place | undefined } | undefined;

  constructor(
    readonly pauseAt: number | undefined,
    /** Only a run on plain numbers has any. */
    readonly values?: StepValues,
  ) {}

  protected abstract pick(choice: Choice): number;
  abstract random(integer?: DrawnInteger): number | Draw;
  abstract poll(): void;

  gate(observed: boolean): boolean {
    if (observed && ++this.observed === this.pauseAt) this.stop({ kind: "paused", place: here() });
    return false;
  }

  decide(choice: Choice): number {
    if (machine.unwinding) abandon();
    const index = this.pick(choice);
    const { hook, width } = choice;
    const text = hook && withOriginalBuiltIns(() => hook.describe(index));
    if (hook)
      this.note(
        () => ({ text: text!, entry: { code: hook.code, value: index, width } }),
        withOriginalBuiltIns(() => hook.placeOf?.(index)),
      );
    return index;
  }

  deadlock(): never {
    machine.watcher?.(false);
    this.stop({ kind: "deadlock", place: here() });
  }

  threw(value: unknown): void {
    if (!this.lastThrow || !is(this.lastThrow.value, value)) this.lastThrow = { value, place: here() };
  }

  protected note(describe: Event["describe"], place = here()): void {
    this.outputs = 0;
    append(this.events, { place, describe });
    this.values?.beginStep();
  }

  protected stop(ending: Ending): never {
    this.stopped = ending;
    abandon();
  }

  protected stopUnobserved(): never {
    this.unobserved = true;
    this.stop({ kind: "paused", place: here() });
  }

  endingOf(end: End, value: unknown): Ending {
    if (this.stopped) return this.stopped;
    if (end === End.Returned) return { kind: "returned", result: describeResult(value) };
    const origin = isNativeError(value) ? originOf(value) : undefined;
    const thrownAt = this.lastThrow && is(this.lastThrow.value, value) ? this.lastThrow.place : undefined;
    return { kind: "error", message: describeError(value), place: (origin && ownPlace(origin)) ?? thrownAt };
  }
}

/** Follows a path of the model. Draws stay lazy, so each is shown as the range that takes this path. */
export class PathTranscriber extends Transcriber {
  protected used = 0;
  private isAtOutput = false;
  private readonly witness = new Witness();
  private readonly parts = new SafeMap<Joint, Range[] | undefined>();

  constructor(private readonly path: Path) {
    super(path.observed);
  }

  protected pick({ width }: Choice): number {
    const { branches } = this.path;
    // The model splits a wide choice into a chain of rows, where the last branch of each leads on to the next.
    let skipped = 0;
    for (; width - skipped > MAX_WIDTH && branches[this.used] === MAX_WIDTH - 1; this.used++) skipped += MAX_WIDTH - 1;
    if (this.used >= branches.length) fail(() => new Error("a path of the search does not fit the program"));
    return skipped + branches[this.used++];
  }

  takesOutput(isIdeal: boolean): boolean {
    this.outputs++;
    return (this.isAtOutput = isIdeal);
  }

  random(integer?: DrawnInteger): Draw {
    const draw = newDraw();
    const output = this.isAtOutput ? this.outputs : undefined;
    this.isAtOutput = false;
    let value: number | undefined;
    this.note(() => {
      const variable = sourceOf(draw) as Variable;
      const range = this.rangeOf(variable);
      value ??= this.valueIn(variable.joint ? this.partOf(variable, variable.joint) : range.core());
      const whole = integer
        ? describeIntegers(range, integer)
        : `${output ? OUTPUT : "Math.random()"} in ${describeRange(range)}`;
      return {
        text:
          range.comb || variable.joint
            ? `${whole}, and such as ${integer ? Math.floor(value * integer.count) : value}`
            : whole,
        entry: output ? { code: "g", value, width: output } : { code: "r", value },
      };
    });
    return draw;
  }

  /** Rolls the dice that the variable is tied to. */
  private rangeOf(variable: Variable): Range {
    const { tie } = variable;
    if (!tie) return variable.range;
    this.witness.roll(tie.dice);
    variable.tie = undefined;
    return (variable.range = tie.settle());
  }

  /** A part of a member's range that fits those of the other members. */
  private partOf(member: Variable, joint: Joint): Range {
    if (!this.parts.has(joint))
      this.parts.set(
        joint,
        joint.witness(() => this.witness.next()),
      );
    const parts = this.parts.get(joint);
    if (!parts) throw new Restart({ ...machine.plan, ...WITHOUT_JOINTS });
    return parts[joint.members.indexOf(member)];
  }

  /** A round number would not do where the draw's digits matter, or where it was taken to differ from others. */
  private valueIn(range: Range): number {
    const [low, high] = range.approximateEnds;
    if (range.low.equals(range.high)) return low;
    const isScattered = machine.composites || notedCaveats().some(({ kind }) => kind === "collision");
    if (!isScattered || high - low < 2 ** -44) return numberIn(range);
    const share = 1 / 8 + (3 / 4) * (this.witness.next() + this.witness.next() * 2 ** -31);
    return low + share * (high - low);
  }

  /** The search has been along this path, so it ends, whatever is left of the budget. */
  poll(): void {
    /* nothing to watch */
  }
}

/** Follows a trail. Draws are plain numbers. */
export class TrailTranscriber extends Transcriber {
  constructor(
    private readonly trail: Trail,
    private readonly interrupted: () => boolean,
  ) {
    super(trail.pauseAt, new StepValues(trail.entries.length));
  }

  private next(code: string, width?: number): number {
    const entry = this.trail.entries.length > this.events.length ? this.trail.entries[this.events.length] : undefined;
    if (entry?.code === code && entry.width === width) return entry.value;
    if (!entry && this.trail.loop?.observed === 0) this.stopUnobserved();
    const found = entry ? `the trail has ${describeEntry(entry.code, entry.width)}` : "the trail has ended";
    refuse(`${MISFIT}: draw ${this.events.length + 1} is ${describeEntry(code, width)}, where ${found}`, MISFIT_HINT);
  }

  protected pick({ hook, width }: Choice): number {
    return this.next(hook!.code, width);
  }

  takesOutput(isIdeal: boolean): boolean {
    return isOutput(elementOf(this.trail.entries, this.events.length), ++this.outputs) || isIdeal;
  }

  random(integer?: DrawnInteger): number {
    const entry = elementOf(this.trail.entries, this.events.length);
    const output = isOutput(entry, this.outputs) ? entry : undefined;
    const value = output?.value ?? this.next("r");
    this.note(() => ({
      text: integer
        ? `${integer.name}: ${Math.floor(value * integer.count)} of ${integer.count}`
        : `${output ? OUTPUT : "Math.random()"} is ${value}`,
      entry: output ?? { code: "r", value },
    }));
    return value;
  }

  poll(): void {
    if (this.interrupted()) this.stop({ kind: "interrupted" });
  }
}

/** A trail that has gone astray may never end. */
const MOST_POLLS = 2 ** 16;

export const MISFIT = "The trail does not fit this program";
export const MISFIT_HINT =
  "Replay it with the file, --entry and --args of the run that made it. " +
  "If the program has changed, run the check again.";
const HOOK_NAMES: Readonly<Record<string, string>> = {
  r: "Math.random()",
  g: OUTPUT,
  f: "flip()",
  i: "randomInt()",
  w: "weighted()",
  c: "choose()",
  u: "rare()",
};
const describeEntry = (code: string, width: number | undefined): string =>
  HOOK_NAMES[code] + (width && code !== "f" && code !== "u" && code !== "g" ? ` among ${width}` : "");

/** The ends of a range, with enough digits to describe them well apart. */
function describeRange(range: Range): string {
  const [low, high] = [range.low.toNumber(), range.high.toNumber()];
  const digits = Math.min(17, Math.max(4, 3 + Math.ceil(Math.log10(high / (high - low)))));
  return `[${Number(low.toPrecision(digits))}, ${Number(high.toPrecision(digits))})`;
}

function describeIntegers({ low, high }: Range, { name, count }: DrawnInteger): string {
  const [first, last] = [
    low.times(Rational.of(count)).floor().toNumber(),
    high.times(Rational.of(count)).ceil().toNumber() - 1,
  ];
  return `${name}: ${first === last ? first : `${first} to ${last}`} of ${count}`;
}

/** A short decimal near the middle of a range, far from where rounding could take the program another way. */
function numberIn({ low, high }: Range): number {
  const middle = low.plus(high).times(Rational.of(0.5)).toNumber();
  // A narrow range may hold one draw only, and the doubles beside it may take another path.
  if (high.minus(low).toNumber() < 2 ** -50 && drawFrom(low).isBelow(high) && low.sign > 0)
    return drawFrom(low).toNumber();
  const margin = high.minus(low).toNumber() / 8;
  for (let digits = 1; digits < 17; digits++) {
    const short = Number(middle.toPrecision(digits));
    if (Math.abs(short - middle) <= margin) return short;
  }
  return Math.min(middle, 1 - 2 ** -53);
}

/** The steps of a run that is over. */
export function stepsOf({ events, values }: Transcriber, program: LoadedProgram): Step[] {
  return events.map(({ place, describe }, i) => ({
    ...(place ?? program.placeOfEntry()),
    text: describe().text,
    ...(values?.at(i) && { values: values.at(i)! }),
  }));
}

/** `newTranscriber` is called again whenever the run must be repeated to evaluate a predicate. */
export function transcribe(
  program: LoadedProgram,
  atoms: Atoms,
  newTranscriber: () => Transcriber,
  print?: Printer,
): Transcript {
  const run = (transcriber: Transcriber): End => {
    program.restart();
    return execute(transcriber);
  };
  const transcriber = newTranscriber();
  traceErrors(true);
  listen(print);
  const end = run(transcriber);
  const { value } = machine;
  const ending = withOriginalBuiltIns(() => transcriber.endingOf(end, value));
  listen(undefined);
  traceErrors(false);
  const labels =
    ending.kind === "interrupted"
      ? INTERRUPTED
      : transcriber.unobserved
        ? 0
        : atoms.evaluate(ending.kind === "returned", value, () => {
            rewind();
            run(newTranscriber());
            return machine.value;
          });
  rewind();

  return {
    steps: stepsOf(transcriber, program),
    ending: labels === INTERRUPTED ? { kind: "interrupted" } : ending,
    labels: labels === INTERRUPTED ? 0 : labels,
    trail: toToken({
      clocked: machine.clocked,
      eagerBytes: machine.plan.eagerBytes,
      wholeUuids: machine.madeUuid && !machine.plan.uuidsWhenRead,
      clock: readings.count > 0 && readings.start !== DEFAULT_CLOCK ? readings.start : undefined,
      seeds: machine.hasSeeds
        ? { modules: base.generation, without: machine.plan.without ?? 0, generators: declared.names }
        : undefined,
      sampledPackages: machine.plan.sampledPackages,
      pauseAt: ending.kind === "paused" ? transcriber.observed : undefined,
      entries: transcriber.events.map(({ describe }) => describe().entry),
    }),
  };
}

/** Where a path ends in lazy text, its transcript gets the ending that its trail has on plain numbers. */
export function withPlainEnding(program: LoadedProgram, atoms: Atoms, transcript: Transcript): Transcript {
  const { kind } = transcript.ending;
  if (!machine.composites || (kind !== "returned" && kind !== "error")) return transcript;
  let polls = 0;
  const follow = (): Transcriber => new TrailTranscriber(fromToken(transcript.trail), () => ++polls > MOST_POLLS);
  const plain = catchingRefusal(() => transcribe(program, atoms, follow));
  return plain instanceof Refusal || plain.ending.kind !== kind ? transcript : { ...transcript, ending: plain.ending };
}
