/**
 * Overlooking a branch that makes no difference. Many shuffles skip the swap when the index names the pivot itself, or
 * read one place past the end and then overwrite it. Splitting there would give a deck for each way through.
 *
 * So where one value of a lazy index is an exception, the program is told what holds for the others, and the index
 * stays whole. That is a pretence for the one value, and it is proved harmless: the search runs the transition twice
 * more with the index at that value, once told the truth and once told the pretence. Both runs must come to the same
 * state at the next gate. If they do not, the check starts again and overlooks nothing.
 */
import { narrowDie } from "../dice/asking.js";
import { type Die, facesOf, type Term } from "../dice/die.js";
import { type Composite, defineFamily, onParts } from "../lazy/composite.js";
import { termIn } from "../lazy/picks.js";
import { Assumption, machine, restart } from "../machine/machine.js";
import { isFree } from "./deck.js";

const stopOverlooking = (): never => restart({ overlooks: false, lazyPicks: undefined });

const exceptions = new WeakMap<Die, { readonly faces: readonly number[]; readonly isOnTrial: boolean }>();

/** Whether to pretend that a term has not this value. If not, the die may have been narrowed to it. */
export function overlooks({ die, table }: Term<number>, value: number): boolean {
  if (!machine.plan.overlooks || !machine.plan.decks || !machine.plan.snapshots || !isFree(die)) return false;
  const faces = facesOf(die).filter((face) => table.value[face] === value);
  if (faces.length === 0 || faces.length === facesOf(die).length) return false;
  if (exceptions.has(die)) return exceptions.get(die)!.faces.join() === faces.join();
  const assumption = machine.scheduler.assume?.() ?? Assumption.Made;
  if (assumption === Assumption.Refused) return false;
  machine.mayPause = true;
  if (assumption === Assumption.Truth) narrowDie(die, (face) => faces.includes(face));
  else exceptions.set(die, { faces, isOnTrial: assumption === Assumption.Pretence });
  return assumption !== Assumption.Truth;
}

/** Whether a pick is taken to differ from a number. */
export function isTakenToDiffer(x: unknown, y: unknown): boolean {
  const [term, number] = typeof x === "number" ? [termIn(y), x] : [termIn(x), y];
  return term !== undefined && typeof number === "number" && onParts(() => overlooks(term, number));
}

/**
 * Called before a move. In a trial of the pretence, the index takes its exceptional value here, and there is no move.
 */
export function takesException(die: Die): boolean {
  const exception = exceptions.get(die);
  if (exception?.isOnTrial) narrowDie(die, (face) => exception.faces.includes(face));
  return exception?.isOnTrial ?? false;
}

const properties = new Proxy({}, { __proto__: null, get: stopOverlooking } as ProxyHandler<object>);
const NOTHING = defineFamily<never>("any", properties, stopOverlooking, (parts) => parts, stopOverlooking);

/** What is read from an empty place that was overlooked. It may only be moved. */
export const overlooked = (): Composite => NOTHING.make([]);
