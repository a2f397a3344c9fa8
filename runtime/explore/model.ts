/**
 * Presents the program to the checker as a `Model`. To expand a state, it takes each of the state's transitions, by
 * following a trace if there is one and else by restoring the state and running the program. It then saves and numbers
 * the state that each leads to.
 */
import {
  DEADLOCKED,
  MAX_WIDTH,
  type Model,
  OBSERVED,
  RESTARTS,
  RETURNED,
  type Row,
  SLOW,
  THREW,
  UNSPLIT,
} from "../../checker/model.js";
import { type Place, Refusal } from "../../instrument/refusal.js";
import { Restart } from "../contract/plan.js";
import type { Growing, Varying } from "../contract/program.js";
import { compareStates } from "../diagnose/growth.js";
import { MergeLosses } from "../diagnose/merge-losses.js";
import { isLazy } from "../lazy/draw.js";
import { reachableFrom } from "../lazy/exposure.js";
import { halving } from "../lazy/halving.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import type { Instruction } from "../machine/instructions.js";
import { Assumption, type Choice, machine } from "../machine/machine.js";
import { registers } from "../machine/tracers.js";
import { type Atoms, INTERRUPTED } from "../program/atoms.js";
import type { LoadedProgram } from "../program/loading.js";
import { Results } from "../program/results.js";
import type { Rewards } from "../program/rewards.js";
import { End, execute, recoverFromUnsplit, rewind } from "../program/run.js";
import { Decoder } from "../snapshot/decoder.js";
import { Encoder } from "../snapshot/encoder.js";
import { ownPlace } from "../source/places.js";
import { States } from "../states/states.js";
import { Stepper, Stop } from "../states/stepper.js";
import { NO_DECISION, StoredStates } from "../states/stored-states.js";
import { Traces } from "../traces/index.js";
import { fillIn } from "../traces/layouts.js";
import { Recorder } from "../traces/recorder.js";
import { DeadElements } from "./dead-elements.js";
import { TaskViews } from "./task-views.js";
import { MANY_CASES, PROBED_DECISIONS, UnsplitDraws } from "./unsplit.js";
import { World } from "./world.js";

const NO_STATE = -1;
/** The share of states from which halving counts as the reason for a search without end. */
const NOTABLE_SHARE = 1 / 4;

export class ProgramModel implements Model {
  readonly results = new Results();
  readonly losses = new MergeLosses();
  readonly unsplit: UnsplitDraws;
  readonly traces: Traces;
  growing: readonly Growing[] = [];
  varying: readonly Varying[] = [];
  stuckAt: Place | undefined = undefined;
  usesDraws = false;
  halving: Place | undefined = undefined;
  private readonly states = new States();
  private readonly stepper: Stepper;
  private readonly stored: StoredStates;
  private readonly decoder: Decoder;
  private readonly encoder: Encoder;
  private readonly taskViews: TaskViews;
  private world: World | undefined = undefined;
  private deadElements: DeadElements | undefined = undefined;

  constructor(
    program: LoadedProgram,
    private readonly atoms: Atoms,
    private readonly rewards: Rewards,
    interrupted: () => boolean,
  ) {
    this.unsplit = new UnsplitDraws(() => program.placeOfEntry());
    this.stepper = new Stepper(interrupted, rewards);
    this.stored = new StoredStates(this.states, this.stepper);
    this.decoder = new Decoder(this.stored.reader);
    this.encoder = new Encoder(this.states.writer, this.decoder);
    this.taskViews = new TaskViews(this.decoder, (state) => this.restoreForView(state));
    this.traces = new Traces(this.stored, () => new Recorder(this.stored.reader, this.stepper, atoms, interrupted));
    program.restart();
    this.writeCheckpoint();
    this.states.add(0);
    rewind();
  }

  /**
   * Lets states leave out dead elements and large worlds. One situation may then be two states, which would mislead a
   * simulation, or a skewed search, which must know its first state again.
   */
  keepStatesSmall(): void {
    if (machine.plan.rareEvents === "explored") return;
    this.world = new World(this.states.writer, () => {
      this.decoder.forgetObjects();
      this.writeCheckpoint();
    });
    if (DeadElements.areAllowed) this.deadElements = new DeadElements(this.decoder);
  }

  private studyDeadElements(state: number): void {
    if (!this.mayForget((this.flags(state) & OBSERVED) !== 0)) return;
    if (this.restore(state) > 0 && !this.stepper.isDerived) this.deadElements!.study();
    rewind();
  }

  /** Whether dead elements may be left out of a state. In a program with ticks, they are gone at the end of each. */
  private mayForget(observed: boolean): boolean {
    return !observed || !(machine.clocked || this.atoms.readsState);
  }

  flags(state: number): number {
    return this.states.flags.get(state);
  }

  labels(state: number): number {
    return this.states.labels.get(state);
  }

  outcome(state: number): number {
    return this.states.outcomes.get(state);
  }

  release(nearest?: Int32Array): void {
    if (nearest) {
      Object.assign(
        this,
        compareStates(nearest, this.states.size, (state) => this.restore(state)),
      );
      if (halving.states >= this.states.size * NOTABLE_SHARE) this.halving = ownPlace(halving.places);
    }
    this.stuckAt = this.stepper.stuckAt();
    this.states.release();
    this.stored.reader.bytes = new Uint8Array(0);
  }

  /** Puts the program at a state's checkpoint, and returns its size in bytes. A run that is over has none. */
  restore(state: number): number {
    if (this.flags(state) & (RETURNED | THREW | DEADLOCKED | UNSPLIT)) return 0;
    this.stored.open(state);
    this.decoder.state();
    return this.stored.reader.at - this.stored.start;
  }

  expand(state: number, row: Row): boolean {
    const { traces, deadElements } = this;
    const sample = deadElements?.sampleAmong(this.states.size);
    if (sample !== undefined) this.studyDeadElements(sample);
    // A trace would lead to a state that has forgotten nothing.
    const isTraced = this.stored.open(state) && !deadElements?.isForgetting;
    this.unsplit.regainHope();
    try {
      if (!this.fillRow(row, isTraced ? traces.enter() : undefined)) return false;
    } finally {
      this.states.flush(row.targets);
    }
    if (isTraced && !row.continues) traces.learn(row);
    return true;
  }

  /**
   * Numbers the state in which a run that this model did not start is suspended, if it can be saved. `reach` must bring
   * that run to the same point again.
   */
  save(observed: boolean, reach: () => undefined): number | undefined {
    if (!this.writeCheckpoint()) return undefined;
    const known = this.states.size;
    const state = this.states.add(observed ? OBSERVED : 0);
    if (state === known && observed && this.atoms.readsState)
      this.states.labels.set(state, this.atoms.evaluate(false, undefined, reach));
    return state;
  }

  /** Whether a state may hold a draw that is still lazy. */
  mayHoldDraw(state: number): boolean {
    const before = this.decoder.variables;
    this.restore(state);
    rewind();
    return this.stepper.isDerived || this.decoder.variables > before;
  }

  markRestarts(initial: readonly number[], size: number): void {
    this.taskViews.findRestarts(initial, size, (state) => this.states.flags.set(state, this.flags(state) | RESTARTS));
  }

  /** Only an observed checkpoint has views. */
  private restoreForView(state: number): boolean {
    return (this.flags(state) & OBSERVED) !== 0 && this.restore(state) > 0 && !this.stepper.isDerived;
  }

  /** The bytes that the states take, counting `overhead` more for each. */
  footprint(overhead: number): number {
    return this.states.bytes + this.states.size * overhead;
  }

  /**
   * Takes all transitions of the open state. `entered` is where its traces branch, if it has any. Returns false if a
   * budget interrupted it.
   */
  private fillRow(row: Row, entered: Instruction | undefined): boolean {
    const {
      stored: { firstPiece },
      stepper,
    } = this;
    if (!(entered && this.takeByTrace(entered, row, 0)) && !this.takeByRunning(row, 0)) return false;
    const choice = entered ? this.traces.choiceAt(entered) : stepper.choice;
    const { gatesBeforeChoice } = stepper;
    row.continues = false;
    row.share = 1;
    row.nondeterministic = choice?.nondeterministic ?? false;
    row.rareLevel = choice?.rareLevel ?? 0;
    row.width = row.probabilities[0] = 1;
    if (!choice) return true;
    this.usesDraws = true;

    const pieces = choice.width - firstPiece <= MAX_WIDTH ? choice.width - firstPiece : MAX_WIDTH - 1;
    for (let i = 1; i < pieces; i++) {
      if (entered && this.takeByTrace(entered, row, i)) continue;
      if (!this.takeByRunning(row, i)) return false;
      if (stepper.choice?.width !== choice.width) throw notRepeatable();
    }
    row.width = pieces;
    row.continues = firstPiece + pieces < choice.width;
    if (row.continues) {
      // The rest of a wide choice is a state of its own. Nothing is earned on the way to it.
      this.rewards.begin();
      this.rewards.pay(row.rewards, pieces);
      row.targets[row.width++] = this.unsplit.isRowHopeless
        ? this.stored.addUnsplit()
        : this.stored.addDerived(NO_DECISION, gatesBeforeChoice, firstPiece + pieces, stepper.delays, 0);
    }
    fillProbabilities(row, choice, firstPiece, pieces);
    return true;
  }

  private run(piece: number, halts: boolean): End {
    this.stored.reader.at = this.stored.start;
    this.decoder.state();
    this.stepper.begin(piece, halts);
    return execute(this.stepper);
  }

  /** Takes the last transition again, and leaves the program where it stopped. */
  private readonly reach = (): unknown => {
    rewind();
    this.run(this.stepper.piece, true);
    return machine.value;
  };

  /** Returns false if the transition has no trace. */
  private takeByTrace(entered: Instruction, row: Row, position: number): boolean {
    const ending = this.traces.follow(entered, position);
    if (ending === undefined) return false;
    for (let i = 0; i < row.rewardCount; i++) row.rewards[position * row.rewardCount + i] = ending.rewards[i];
    if (ending.stencil === undefined) row.targets[position] = ending.finalState;
    else {
      fillIn(ending.stencil, registers, this.stored.beginCheckpoint());
      this.states.enqueue(ending.flags, ending.labels, row.targets, position);
    }
    return true;
  }

  /** Takes the transition at one position of the row. Returns false if a budget interrupted it. */
  private takeByRunning(row: Row, position: number): boolean {
    const { stepper, unsplit } = this;
    try {
      if (!unsplit.isRowHopeless) return this.runTo(row, position);
    } catch (error) {
      unsplit.note(recoverFromUnsplit(error), stepper.cases);
    }
    // What a probe earned on its one path does not hold for the others. Earning nothing keeps the lower bound.
    this.rewards.begin();
    this.rewards.pay(row.rewards, position);
    row.targets[position] = this.stored.addUnsplit();
    return true;
  }

  private runTo(row: Row, position: number): boolean {
    this.traces.ran++;
    const piece = this.stored.firstPiece + position;
    let end = this.run(piece, !machine.plan.snapshots);
    if (this.stepper.assumptions > 0) {
      this.tryAssumptions(piece);
      end = this.run(piece, false);
    }
    if (this.stepper.stop === Stop.Decision && this.unsplit.takesProbe()) {
      this.probe();
      end = this.run(piece, !machine.plan.snapshots);
    }
    const { stop, caughtUp, observed } = this.stepper;
    this.rewards.pay(row.rewards, position);
    this.world?.checkLists();
    const forgets = this.deadElements?.isForgetting;
    if (forgets && end === End.Suspended && this.mayForget(observed)) this.deadElements!.forget();
    const isSaved = end === End.Suspended && caughtUp && this.writeCheckpoint();
    // A dead element must not get into the base heap.
    if (isSaved && !forgets) this.world?.share(this.states.start, this.stored.reader.at - this.stored.start);
    let state = 0;
    if (isSaved && !(observed && this.atoms.readsState))
      this.states.enqueue(observed ? OBSERVED : 0, 0, row.targets, position);
    else if (stop === Stop.Interrupted) state = NO_STATE;
    else
      row.targets[position] = state =
        stop === Stop.Gate && caughtUp ? this.addAtGate(end, isSaved) : this.addOther(end);
    rewind();
    this.unsplit.regainHope();
    return state !== NO_STATE;
  }

  /** Starts the check again unless what the last transition overlooked makes no difference (decks/assumptions.ts). */
  private tryAssumptions(piece: number): void {
    const { stepper } = this;
    for (let number = 0, count = stepper.assumptions; number < count; number++) {
      const truth = this.stateOnTrial(piece, { number, told: Assumption.Truth });
      if (truth === undefined || truth !== this.stateOnTrial(piece, { number, told: Assumption.Pretence }))
        throw new Restart({ ...machine.plan, overlooks: false, lazyPicks: undefined });
    }
    rewind();
  }

  /** The next state and the rewards on the way as text, if a trial comes to one that can be saved. */
  private stateOnTrial(piece: number, trial: Stepper["trial"]): string | undefined {
    const { stepper, states } = this;
    rewind();
    stepper.trial = trial;
    try {
      if (this.run(piece, false) !== End.Suspended || !stepper.isOnTrial) return undefined;
      const start = states.begin().length;
      if (!this.writeCheckpoint()) return undefined;
      const { bytes, length } = states.writer;
      return withOriginalBuiltIns(() => {
        const earned = new Float64Array(this.rewards.count);
        this.rewards.pay(earned, 0);
        return `${stepper.observed} ${earned.join()} ${bytes.subarray(start, length).join()}`;
      });
    } catch (error) {
      recoverFromUnsplit(error);
      return undefined;
    } finally {
      stepper.trial = undefined;
    }
  }

  /** Takes the last transition further, and throws if that is left unexplored after many cases (see unsplit.ts). */
  private probe(): void {
    const { stepper } = this;
    stepper.spareDecisions = PROBED_DECISIONS;
    try {
      this.reach();
    } catch (error) {
      if (stepper.cases >= MANY_CASES) throw error;
      recoverFromUnsplit(error);
    } finally {
      stepper.spareDecisions = 0;
    }
    rewind();
  }

  private writeCheckpoint(): boolean {
    this.stored.beginCheckpoint();
    this.encoder.state();
    return this.encoder.opaque === undefined;
  }

  private addAtGate(end: End, isSaved: boolean): number {
    const { stepper, states } = this;
    const known = states.size;
    const flags = stepper.observed ? OBSERVED : 0;
    // Only a decision makes states that could have merged.
    if (!isSaved && !stepper.halts && stepper.choice)
      this.losses.count(end === End.Suspended ? this.encoder.opaque : undefined);
    const state = isSaved
      ? states.add(flags)
      : this.stored.addDerived(stepper.choice ? stepper.piece : NO_DECISION, stepper.gates, 0, 0, flags);
    if (state < known) return state;
    if (!stepper.observed || !this.atoms.readsState) return state;
    // After a failed suspension the program has run on for a little, so its heap is no longer the state's.
    if (end !== End.Suspended && !stepper.halts) this.reach();
    try {
      const labels = this.atoms.evaluate(false, undefined, this.reach);
      if (labels === INTERRUPTED) return NO_STATE;
      states.labels.set(state, labels);
    } catch (error) {
      // The state has its number already, and other transitions may lead to it.
      this.unsplit.note(recoverFromUnsplit(error), 1);
      states.flags.set(state, UNSPLIT);
    }
    return state;
  }

  /**
   * Numbers the state after a run that did not stop at a gate: a derived state if it can go on, and else a final one.
   */
  private addOther(end: End): number {
    const { stepper } = this;
    if (!stepper.caughtUp) {
      rewind();
      throw notRepeatable();
    }
    const decision = stepper.choice ? stepper.piece : NO_DECISION;
    if (stepper.stop === Stop.Decision) return this.stored.addDerived(decision, stepper.gates, 0, 0, 0);
    if (stepper.stop === Stop.Slow)
      return this.stored.addDerived(decision, stepper.gates, 0, stepper.choice ? 1 : stepper.delays + 1, SLOW);
    return this.addFinal(stepper.stop === Stop.Deadlock ? DEADLOCKED : end === End.Returned ? RETURNED : THREW);
  }

  private addFinal(kind: number): number {
    const result = machine.value;
    this.usesDraws ||= kind === RETURNED && reachableFrom(result).some(isLazy);
    const outcome = kind === RETURNED ? this.results.add(result) : 0;
    const labels = this.atoms.evaluate(kind === RETURNED, result, this.reach);
    return labels === INTERRUPTED ? NO_STATE : this.stored.addFinal(kind, outcome, labels);
  }
}

function fillProbabilities(row: Row, choice: Choice, firstPiece: number, pieces: number): void {
  const { probabilities } = row;
  const total = choice.weightFrom(firstPiece);
  row.share = firstPiece === 0 ? 1 : total / choice.weightFrom(0);
  for (let i = 0; i < row.width; i++) {
    const probability = choice.nondeterministic
      ? 1
      : (i < pieces ? choice.weight(firstPiece + i) : choice.weightFrom(firstPiece + i)) / total;
    probabilities[i] = probability > 0 ? probability : 5e-324;
  }
}

function notRepeatable(): Refusal {
  return new Refusal(
    "The program went two ways on the same draws, so it depends on something that tsjpf does not control",
    "Look for a file that changes, or for a package with native code, and pass its value in as an argument.",
  );
}
