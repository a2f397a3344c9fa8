/**
 * Decides how lazy a check should be. Most programs look at each small integer as soon as they have drawn it, and are
 * checked faster if it is split at once. So a few short runs are made with lazy picks and decks, along paths chosen by
 * a fixed generator, to see how much of their dice is never looked at. The answers are the same under every plan.
 */
import { FORGETTING, type Plan } from "../contract/plan.js";
import { diceWatch, type Die, facesOf } from "../dice/die.js";
import { withOriginalBuiltIns } from "../heap/base.js";
import { abandon, type Choice, machine } from "../machine/machine.js";
import { append, SafeMap } from "../machine/primordials.js";
import type { LoadedProgram } from "./loading.js";
import { type Allowance, ShortRuns, tryRuns } from "./short-runs.js";

const RUNS = 4;
const ALLOWANCE: Allowance = { steps: 600, stepsPerGate: 1 / 4, polls: 2000 };
const FACES_PER_STEP = 200;
/** Picks stay lazy if that saves a run this many bits of cases. */
const WORTHWHILE_BITS = 14;
/** A die that has been looked at counts only if it has this many faces left. */
const MANY_FACES = 8;
/** Picks also stay lazy if dice with this many bits wait together for a look, as in an array. */
const HELD_BITS = 20;
/** A held die counts for no more than this, since a few wide ones are compared faster as draws than face by face. */
const MOST_BITS_OF_ONE = 4;
/** A program that branches on an index before so many of its moves would have a deck for each way through. */
const MANY_BRANCHES = 6;

class Pilot extends ShortRuns {
  dice: { die: Die; faces: number }[] = [];
  /** The dice of the slots that were looked at. */
  seen: Die[] = [];
  /** How many dice had been made when each was first split or added to a sum. */
  readonly firstUses = new SafeMap<Die, number>();
  /** The bits of information in the latest decision, and in all those that became facts. */
  lastBits = 0;
  bitsOfFacts = 0;

  decide(choice: Choice): number {
    this.steps++;
    this.gate();
    const wanted = this.witness.next() * choice.weightFrom(0);
    if (choice.width > 1024) return Math.floor(this.witness.next() * choice.width);
    let piece = 0;
    for (let passed = choice.weight(0); passed < wanted && piece < choice.width - 1; passed += choice.weight(++piece));
    this.lastBits = Math.log2(choice.weightFrom(0) / choice.weight(piece));
    return piece;
  }

  /** A large die takes as long as several steps. */
  note(die: Die): void {
    append(this.dice, { die, faces: die.weights.value.length });
    this.steps += die.weights.value.length / FACES_PER_STEP;
  }

  isWorthwhile(): boolean {
    const learnt = this.seen.reduce((bits, die) => bits + Math.log2(die.weights.value.length / facesOf(die).length), 0);
    let [unasked, related, held, mostHeld] = [-learnt, -this.bitsOfFacts, 0, 0];
    /** The bits that cease to be held once so many dice have been made. */
    const released = new Map<number, number>();
    this.dice.forEach(({ die, faces }, made) => {
      const left = facesOf(die).length;
      const usedAt = this.firstUses.get(die);
      if (usedAt === undefined || (left < faces && left >= MANY_FACES) || (left === faces && die.deck)) {
        if (die.facts.length > 0) related += Math.log2(left);
        else unasked += Math.log2(left);
      }
      held -= released.get(made) ?? 0;
      if (usedAt === undefined || die.deck) return;
      const bits = Math.min(Math.log2(faces), MOST_BITS_OF_ONE);
      released.set(usedAt, (released.get(usedAt) ?? 0) + bits);
      mostHeld = Math.max(mostHeld, (held += bits));
    });
    return unasked + Math.max(related, 0) >= WORTHWHILE_BITS || mostHeld >= HELD_BITS;
  }
}

interface Flight {
  readonly isWorthwhile: boolean;
  readonly hasMoves: boolean;
  readonly hasBranches: boolean;
  /** Whether a run was refused, left unexplored or asked for another plan. */
  readonly hasFailed: boolean;
}

function fly(program: LoadedProgram, interrupted: () => boolean, plan: Partial<Plan>): Flight {
  const pilot = new Pilot(ALLOWANCE, interrupted);
  const flight = { isWorthwhile: false, hasMoves: false, hasBranches: false };
  let [runs, branches] = [0, 0];
  diceWatch.current = {
    made: (die): void => pilot.note(die),
    used: (die): void => void (pilot.firstUses.has(die) || pilot.firstUses.set(die, pilot.dice.length)),
    seen: (die): void => append(pilot.seen, die),
    related: (): void => void (pilot.bitsOfFacts += pilot.lastBits),
    moved(die): void {
      flight.hasMoves = true;
      flight.hasBranches ||= die.weights.value.includes(0n) && ++branches >= MANY_BRANCHES;
      if (flight.hasBranches) abandon();
    },
  };
  const hasFailed = tryRuns(program, pilot, { lazyPicks: true, overlooks: false, ...plan }, () => {
    flight.isWorthwhile = withOriginalBuiltIns(() => pilot.isWorthwhile());
    Object.assign(pilot, { dice: [], seen: [], bitsOfFacts: 0 });
    branches = 0;
    return ++runs < RUNS && !pilot.isSpent && !flight.isWorthwhile && !flight.hasBranches;
  });
  diceWatch.current = undefined;
  return { ...flight, hasFailed };
}

function choose(program: LoadedProgram, interrupted: () => boolean): Partial<Plan> {
  const { decks = true, overlooks = true, kept, eagerIntegers, snapshots } = machine.plan;
  if (eagerIntegers) return { lazyPicks: false };
  const suits = (flight: Flight): boolean =>
    flight.hasMoves && flight.isWorthwhile && !flight.hasFailed && !flight.hasBranches;
  const first = fly(program, interrupted, { decks });
  if (suits(first)) return { lazyPicks: true, decks: true, overlooks: false };
  if (!first.hasMoves || !(first.isWorthwhile || first.hasBranches))
    return { lazyPicks: first.isWorthwhile, decks: false };
  // The trial of an assumption compares two snapshots.
  if (overlooks && snapshots && suits(fly(program, interrupted, { decks, overlooks })))
    return { lazyPicks: true, decks, overlooks };
  if (kept !== null) return { ...FORGETTING, decks: undefined };
  return { lazyPicks: fly(program, interrupted, { decks: false }).isWorthwhile, decks: false, overlooks: false };
}

/** The parts of the plan that were left open. */
export function planByPilot(program: LoadedProgram, interrupted: () => boolean): Partial<Plan> {
  const { without } = machine.plan;
  const chosen = machine.plan.lazyPicks === undefined && choose(program, interrupted);
  if (machine.plan.without !== without) return planByPilot(program, interrupted);
  const plan = { ...machine.plan, ...chosen };
  // A trace cannot express what is done with a die.
  return plan.lazyPicks || plan.kept ? { ...plan, traces: "none" } : plan;
}
