/**
 * Forgets the elements of an array that the program has finished with. A round that builds a new array from an old one
 * holds both at each of its draws, so there is a state for each pair of them: 3^n in Herman's ring of n. Without the
 * old elements that the round has passed, there are about n · 2^n.
 *
 * Which elements are dead is learnt by trials, for each point of the program (points.ts). A trial watches each suspect,
 * and runs on to the end of the tick. One that is read, or is still there at the end, is alive. Those that outlast many
 * trials are dropped from every later state at that point. That is a guess, but a checked one: if the program reads
 * such an element, the check starts again (heap/dead.ts). What is never read cannot matter, so the answers are exact.
 */
import { Witness } from "../dice/witness.js";
import { base, withOriginalBuiltIns } from "../heap/base.js";
import { DEAD, watchedElement } from "../heap/dead.js";
import { newDraw } from "../lazy/draw.js";
import { stack } from "../machine/frames.js";
import { abandon, machine, type Scheduler } from "../machine/machine.js";
import { defineProperty, floor, hasOwn, isObject } from "../machine/primordials.js";
import { End, execute } from "../program/run.js";
import { Writer } from "../snapshot/bytes.js";
import type { Decoder } from "../snapshot/decoder.js";
import { Encoder } from "../snapshot/encoder.js";
import { findLists, type ListPath, writableListAt } from "./list-paths.js";
import { Points } from "./points.js";

/** Fewer dead elements than this do not repay the loss of traces. */
const LEAST_DEAD = 3;
/** How many trials an element must outlast. After a wrong guess it is more, and those beside a live one stay too. */
const TRIALS = [24, 96];
/** An array is read at random if more trials than this each find a new element of it alive. */
const MOST_SURPRISES = 5;
const RECENT_SHARE = 1 / 3;
const MOST_GATES = 256;
const MOST_POLLS = 256;
/** A smaller search is not worth any trial. */
const LEAST_EXPANSIONS = 1024;
/**
 * Trials are paid for in credit. Looking at a state costs one unit, and each expansion earns a share of one. A trial
 * that leaves suspects earns more than it cost, though only so often before anything has been forgotten.
 */
const CREDIT = { atFirst: 384, searching: 1 / 128, forgetting: 1 / 8, trial: 32, promise: 64, promises: 2048 };

interface Suspect {
  readonly index: number;
  readonly firstValue: unknown;
  isAlive: boolean;
  /** Whether trials have met different values here. Only then does forgetting it merge states. */
  varies: boolean;
}

interface SuspectList {
  readonly path: ListPath;
  readonly length: number;
  readonly elements: readonly Suspect[];
  /** How many trials have found a suspect alive. */
  readonly surprises: number;
  /** The elements that every trial has found alive. Undefined until one has watched them. */
  readonly ahead: readonly Suspect[] | undefined;
}

/** What is known about one point. */
interface Findings {
  /** Undefined before the first trial. */
  lists: readonly SuspectList[] | undefined;
  trials: number;
}

export class DeadElements {
  /** Whether any are being forgotten. */
  isForgetting = false;
  private readonly wrongGuesses = machine.plan.wrongGuesses ?? 0;
  private readonly trialsNeeded = TRIALS[this.wrongGuesses];
  private readonly points = new Points<Findings>();
  private expansions = 0;
  private credit = CREDIT.atFirst;
  private promisesLeft = CREDIT.promises;
  private readonly writer = new Writer();
  private readonly encoder: Encoder;
  private readonly witness = new Witness();
  private gatesLeft = 0;
  private readonly scheduler: Scheduler = {
    gate: (observed) => (observed && machine.clocked) || --this.gatesLeft < 0,
    decide: ({ width }) => (--this.gatesLeft < -MOST_GATES ? abandon() : floor(this.witness.next() * width)),
    random: newDraw,
    deadlock: abandon,
    poll: () => void (machine.polls > MOST_POLLS && abandon()),
  };

  /** Whether the plan allows any to be forgotten. */
  static get areAllowed(): boolean {
    const { snapshots, predicatesSplit, wrongGuesses = 0 } = machine.plan;
    return snapshots && !predicatesSplit && wrongGuesses < TRIALS.length;
  }

  constructor(decoder: Decoder) {
    this.encoder = new Encoder(this.writer, decoder);
  }

  /**
   * Called for each state that is expanded. Returns the state that `study` should see, if any. Mostly it is a very
   * recent one, since the next ones to be saved will be like those.
   */
  sampleAmong(states: number): number | undefined {
    this.credit += this.isForgetting ? CREDIT.forgetting : CREDIT.searching;
    if (++this.expansions <= LEAST_EXPANSIONS || this.credit <= 0) return undefined;
    this.credit--;
    return states - 1 - floor(this.witness.next() ** 4 * states * RECENT_SHARE);
  }

  /** Makes a trial from the state just decoded, if its point needs one. The caller rewinds. */
  study(): void {
    const findings = this.points.at(() => ({ lists: undefined, trials: 0 }));
    if (!findings || findings.trials === this.trialsNeeded) return;
    this.credit -= CREDIT.trial;
    const lists = findings.lists ? this.survivorsOf(findings.lists) : this.firstSuspects();
    if (lists) withOriginalBuiltIns(() => this.note(findings, lists));
  }

  /** Marks the dead elements of the suspended program, which must not run on. */
  forget(): void {
    const findings = this.points.at();
    if (findings?.trials !== this.trialsNeeded) return;
    for (let i = 0; i < findings.lists!.length; i++) {
      const { path, elements } = findings.lists![i];
      const list = writableListAt(path);
      for (let j = 0; list && j < elements.length; j++) {
        const { index } = elements[j];
        if (list[index] !== DEAD && hasOwn(list, index)) list[index] = DEAD;
      }
    }
  }

  /**
   * The first trial watches nothing, since code that has once met a watched array stays slower. It suspects the arrays
   * that die. With ticks it also suspects the others that have changed, which a round may overwrite.
   */
  private firstSuspects(): SuspectList[] | undefined {
    const found = withOriginalBuiltIns(() =>
      findLists(LEAST_DEAD + 1).map(([path, list]) => ({
        list,
        path,
        length: list.length,
        elements: suspectsIn(list),
        surprises: 0,
        ahead: undefined,
      })),
    );
    if (found.length === 0) return [];
    if (!this.runOn(found)) return undefined;
    const dies = (list: unknown[]): boolean => !base.byValue.has(list) && !this.encoder.hasMet(list);
    return withOriginalBuiltIns(() =>
      found.flatMap(({ list, ...rest }) => (machine.clocked || dies(list) ? rest : [])),
    );
  }

  /** The suspects that outlast one more trial. */
  private survivorsOf(lists: readonly SuspectList[]): SuspectList[] | undefined {
    withOriginalBuiltIns(() => {
      const arrays = lists.map(({ path }) => writableListAt(path) ?? []);
      lists.forEach(({ elements, ahead = [] }, at) =>
        [...elements, ...ahead].forEach((each) => watch(arrays[at], each)),
      );
    });
    const hasEnded = this.runOn(lists);
    if (machine.mayBeIrregular) return [];
    if (!hasEnded) return undefined;
    return withOriginalBuiltIns(() =>
      lists.map(withoutLiving).filter(({ elements, surprises }) => elements.length > 0 && surprises <= MOST_SURPRISES),
    );
  }

  /** Runs to the end of the tick and writes the state there, which reads all that is alive. False if it cannot. */
  private runOn(lists: readonly SuspectList[]): boolean {
    // Without ticks, there must be time for a draw or two about each element.
    this.gatesLeft = 0;
    for (let i = 0; i < lists.length; i++) this.gatesLeft += 2 * lists[i].length;
    if (machine.clocked || this.gatesLeft > MOST_GATES) this.gatesLeft = MOST_GATES;
    try {
      const end = execute(this.scheduler);
      if (end === End.Returned) stack.saved[stack.savedEnd++] = machine.value;
      else if (end !== End.Suspended) return false;
    } catch (error) {
      // The search meets whatever the run met, and deals with it.
      if (error !== machine.failure) throw error;
      machine.failure = undefined;
      return false;
    }
    this.writer.length = 0;
    this.encoder.state();
    return this.encoder.opaque === undefined;
  }

  private note(findings: Findings, lists: readonly SuspectList[]): void {
    findings.lists = lists;
    findings.trials = lists.length === 0 ? this.trialsNeeded : findings.trials + 1;
    const isPromising = this.isForgetting ? lists.length > 0 : lists.some(isSwept) && this.promisesLeft-- > 0;
    // It takes two watched trials to tell a round from reads at random.
    if (isPromising) this.credit += findings.trials > 2 ? CREDIT.promise : CREDIT.trial;
    if (findings.trials < this.trialsNeeded) return;
    this.isForgetting ||= lists.some(isWorthForgetting);
    if (this.wrongGuesses > 0) findings.lists = lists.map(withoutMargin);
  }
}

const suspectsIn = (list: readonly unknown[]): Suspect[] =>
  Array.from(list, (value, index) => ({
    index,
    firstValue: isObject(value) ? undefined : value,
    isAlive: false,
    varies: false,
  }));

function withoutLiving(list: SuspectList): SuspectList {
  const found = list.elements.filter(({ isAlive }) => isAlive);
  return {
    ...list,
    elements: list.elements.filter(({ isAlive }) => !isAlive),
    surprises: list.surprises + Math.sign(found.length),
    ahead: list.ahead?.filter(({ isAlive }) => isAlive) ?? found,
  };
}

/** Whether the point lies in the middle of a round over the array. */
const isSwept = ({ ahead }: SuspectList): boolean => ahead === undefined || ahead.length > 1;

const isWorthForgetting = (list: SuspectList): boolean =>
  isSwept(list) && list.elements.length >= LEAST_DEAD && list.elements.filter(({ varies }) => varies).length > 1;

/** A round often reads the neighbours of an element, in a ring, and perhaps only for some of its values. */
function withoutMargin(list: SuspectList): SuspectList {
  const has = (at: number): boolean => list.elements.some(({ index }) => index === (at + list.length) % list.length);
  return { ...list, elements: list.elements.filter(({ index }) => has(index - 1) && has(index + 1)) };
}

function watch(list: unknown[], suspect: Suspect): void {
  const value = list[suspect.index];
  function read(): unknown {
    suspect.isAlive = true;
    return value;
  }
  suspect.varies ||= value === DEAD || value !== suspect.firstValue;
  suspect.isAlive = !hasOwn(list, suspect.index);
  if (!suspect.isAlive && value !== DEAD) defineProperty(list, suspect.index, watchedElement(suspect.index, read));
}
