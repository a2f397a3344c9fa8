/**
 * The elements of an array that the program is taken to have finished with (explore/dead-elements.ts). Each is an
 * accessor, so that no code can read one unnoticed, be it the program's or the engine's. Only reflection could tell
 * it from a value without calling it, and all that reflects sets `machine.mayBeIrregular`.
 */
import { Restart } from "../contract/plan.js";
import { fail, machine } from "../machine/machine.js";
import { append, defineData, defineProperty } from "../machine/primordials.js";

/** Marks a dead element while no code of the program runs. */
export const DEAD = Symbol("dead");

/** Whether the state that is now in the heap has a dead element. */
export const dead = { any: false };

export const wrongGuess = (): Restart =>
  new Restart({ ...machine.plan, wrongGuesses: (machine.plan.wrongGuesses ?? 0) + 1 });

export const readDead = (): symbol => (machine.isInRun ? fail(wrongGuess) : DEAD);

/** An element that calls `get` until it is overwritten. */
export function watchedElement(index: number, get: () => unknown): PropertyDescriptor {
  function set(this: object, value: unknown): void {
    defineData(this, index, value);
  }
  return { __proto__: null, get, set, enumerable: true, configurable: true } as PropertyDescriptor;
}

const descriptors: PropertyDescriptor[] = [];

/** Turns the marks in a list that has just been filled from a snapshot into accessors. */
export function buryMarked(list: unknown[]): void {
  dead.any = true;
  // Backwards, since elements are quicker to read before the first accessor, and the dead ones mostly come first.
  for (let i = list.length - 1; i >= 0; i--) {
    if (list[i] !== DEAD) continue;
    while (descriptors.length <= i) append(descriptors, watchedElement(descriptors.length, readDead));
    defineProperty(list, i, descriptors[i]);
  }
}
