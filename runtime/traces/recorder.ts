/**
 * Records the trace of one transition. It runs the transition twice, on plain numbers and on tracers, and gives the
 * trace an ending only if both runs agree.
 */
import { MAX_WIDTH, OBSERVED } from "../../checker/model.js";
import { endsWith } from "../async/entry-return.js";
import { admitToTraces, forgetRecentCallee } from "../calls/stand-ins.js";
import { Coin } from "../hooks/hooks.js";
import { shelf } from "../language/inherited-elements.js";
import { halving } from "../lazy/halving.js";
import { resumeAll } from "../machine/frames.js";
import { Instruction, Op, type TraceEnd } from "../machine/instructions.js";
import { type Choice, machine, type Scheduler } from "../machine/machine.js";
import { append, inheritance, is, isObject } from "../machine/primordials.js";
import {
  beginRecording,
  forgetInstructions,
  isTracedEnum,
  isTracer,
  note,
  pinned,
  recording,
  registerOf,
  registers,
  spoil,
} from "../machine/tracers.js";
import { type Atoms, INTERRUPTED } from "../program/atoms.js";
import { End, execute, rewind } from "../program/run.js";
import { type Reader, Writer } from "../snapshot/bytes.js";
import { Decoder } from "../snapshot/decoder.js";
import { Encoder } from "../snapshot/encoder.js";
import { wordOfEnum } from "../snapshot/format.js";
import { type Stepper, Stop } from "../states/stepper.js";
import { traceInputs } from "./inputs.js";
import { fillIn, itemFor, stencilOf } from "./layouts.js";
import { TRACEABLE_NATIVES } from "./natives.js";

const { Float64Array } = globalThis;

export interface Trace {
  /** The template of the state that it starts from. */
  readonly layout: readonly number[];
  /** The last is an `Op.End`. */
  readonly instructions: readonly Instruction[];
  readonly answers: readonly number[];
}

/** Where a run came to: a saved state, or else a result. */
interface Arrival extends Omit<TraceEnd, "stencil" | "finalState"> {
  readonly template: readonly number[] | undefined;
  readonly result: unknown;
}

export class Recorder {
  private readonly decoder: Decoder;
  private readonly writer = new Writer();
  private readonly encoder: Encoder;
  private readonly scheduler: Scheduler;
  private layout: readonly number[] | undefined = undefined;
  /** The decision of the run on plain numbers, if that run was traceable up to there. */
  private choice: Choice | undefined = undefined;

  /** The reader is the model's, and has the state open. */
  constructor(
    private readonly reader: Reader,
    private readonly stepper: Stepper,
    private readonly atoms: Atoms,
    private readonly interrupted: () => boolean,
  ) {
    this.decoder = new Decoder(reader);
    this.encoder = new Encoder(this.writer, this.decoder);
    recording.wordOfEnum = wordOfEnum;
    admitToTraces(TRACEABLE_NATIVES);
    this.scheduler = {
      gate: (observed): boolean => stepper.gate(observed),
      decide: (choice): number => this.decide(choice),
      random: stepper.random,
      deadlock: spoil,
      poll: (): void => stepper.poll(),
      reward: (name, amount): void => stepper.reward(name, amount),
    };
  }

  /** The transition has been taken before, and led to `target`. Undefined if not even the layout could be recorded. */
  record(start: number, piece: number, target: number): Trace | undefined {
    this.choice = undefined;
    const halvings = halving.states;
    const plain = this.attempt(start, piece, false);
    const traced = this.attempt(start, piece, true);
    halving.states = halvings;
    const { layout } = this;
    if (!layout || this.stepper.stop === Stop.Interrupted || this.interrupted()) return undefined;
    const end = new Instruction(Op.End);
    if (plain && traced && !this.choice === !this.stepper.choice && this.agree(plain, traced)) {
      const { template, flags, labels, rewards } = traced;
      end.ending = { stencil: template && stencilOf(template), finalState: target, flags, labels, rewards };
    }
    append(recording.instructions, end);
    return { layout, instructions: recording.instructions, answers: recording.answers };
  }

  /** Whatever goes wrong here is no behaviour of the program's, since the transition has been taken before. */
  private attempt(start: number, piece: number, isTraced: boolean): Arrival | undefined {
    this.reader.at = start;
    this.decoder.state();
    this.stepper.begin(piece, false);
    this.layout = undefined;
    machine.caughtError = false;
    try {
      if (isTraced) this.putInTracers();
      const arrival = machine.mayBeIrregular ? undefined : this.arrive();
      return !isTraceable() || (isTraced && recording.spoiled) ? undefined : arrival;
    } catch {
      return undefined;
    } finally {
      recording.active = false;
      machine.failure = undefined;
      rewind();
    }
  }

  private putInTracers(): void {
    beginRecording();
    forgetRecentCallee();
    traceInputs(this.decoder);
    const layout = this.template();
    forgetInstructions();
    this.layout = layout;
  }

  private arrive(): Arrival | undefined {
    const { atoms, stepper } = this;
    const end = execute(this.scheduler, () => pinned(resumeAll()));
    const returned = end === End.Returned;
    const result = returned ? machine.value : undefined;
    if (returned ? isObject(result) || !endsWith(result) : end !== End.Suspended) return undefined;
    const template = returned ? undefined : this.template();
    const flags = returned || stepper.observed ? OBSERVED : 0;
    const rewards = new Float64Array(stepper.rewards.count);
    stepper.rewards.pay(rewards, 0);
    // A predicate that has written, as `filter` does to its result, does no harm if the state is still the same.
    const reach = (): unknown => (template && startsWith(this.template(), template) ? undefined : spoil());
    const labels = returned || (stepper.observed && atoms.readsState) ? atoms.evaluate(returned, result, reach) : 0;
    return labels === INTERRUPTED ? undefined : { template, flags, labels, rewards, result };
  }

  private template(): number[] {
    const { encoder, writer } = this;
    const items: number[] = [];
    let copied = (writer.length = 0);
    const copy = (): void => {
      while (copied < writer.length) append(items, writer.bytes[copied++]);
    };
    encoder.onTracer = (tracer): void => {
      copy();
      append(items, itemFor(registerOf(tracer), isTracedEnum(tracer)));
    };
    encoder.state();
    if (encoder.opaque) spoil();
    copy();
    return items;
  }

  private decide(choice: Choice): number {
    const piece = this.stepper.decide(choice);
    // A decision gives its probabilities to every state that comes to it, even where the rest of the trace is spoiled.
    if (!recording.active) {
      if (isTraceable()) this.choice = choice;
      return piece;
    }
    if (!isTraceable()) spoil();
    const chance = choice instanceof Coin && isTracer(choice.p) ? registerOf(choice.p) : undefined;
    if (
      choice.width > MAX_WIDTH ||
      !this.choice ||
      !isSameChoice(this.choice, chance === undefined ? choice : new Coin(registers[chance]))
    )
      spoil();
    const instruction = new Instruction(Op.Decide, chance);
    if (chance === undefined) instruction.choice = this.choice;
    note(instruction, piece);
    return piece;
  }

  private agree(plain: Arrival, traced: Arrival): boolean {
    if (plain.flags !== traced.flags || plain.labels !== traced.labels || !is(plain.result, traced.result))
      return false;
    if (!startsWith(traced.rewards, plain.rewards)) return false;
    if (!plain.template || !traced.template) return plain.template === traced.template;
    const { writer } = this;
    writer.length = 0;
    fillIn(stencilOf(traced.template), registers, writer);
    return writer.length === plain.template.length && startsWith(writer.bytes, plain.template);
  }
}

/**
 * Whether tracers can be trusted in the run so far. Irregular objects and inherited elements let the engine look at a
 * value without a tracer noticing, and a caught error may differ between a number and a tracer.
 */
const isTraceable = (): boolean =>
  !machine.mayBeIrregular && !machine.caughtError && !inheritance.isExposed && shelf.value === undefined;

function startsWith(list: ArrayLike<number>, start: ArrayLike<number>): boolean {
  for (let i = 0; i < start.length; i++) if (list[i] !== start[i]) return false;
  return true;
}

function isSameChoice(one: Choice, other: Choice): boolean {
  if (one.width !== other.width || one.nondeterministic !== other.nondeterministic || one.rareLevel !== other.rareLevel)
    return false;
  for (let i = 0; i < one.width; i++) if (one.weight(i) !== other.weight(i)) return false;
  return true;
}
