/**
 * What the program itself can hold, among the values in its frames. The rest belong to the runtime or are temporaries
 * of the transform, and are used without guards and without the write barrier.
 */
import { Cursor } from "../heap/cursor.js";
import { meetsProxy } from "../heap/kinds.js";
import { Cell, frameSizes, sites } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { isObject } from "../machine/primordials.js";
import { isTwin } from "../natives/twins.js";
import { frameVariables } from "../source/names.js";
import { placeOfSite } from "../source/places.js";

/** Positions run through the saved frames, and then through those that wait. */
export const slotAt = (position: number): unknown =>
  position < stack.savedEnd ? stack.saved[position] : stack.waiting[stack.waitingStart + position - stack.savedEnd];

const isHolder = (value: object): boolean => !meetsProxy(value) && (value instanceof Cell || value instanceof Cursor);

/** By position: the variables of the program, its cells and cursors, and the objects that twins work on. */
export function heldByFrames(): Map<number, unknown> {
  const held = new Map<number, unknown>();
  const end = stack.savedEnd + stack.waitingEnd - stack.waitingStart;
  for (let at = 0; at < end; at += frameSizes[slotAt(at) as number]) {
    const site = slotAt(at) as number;
    const variables = sites[site].span && placeOfSite(site).length > 0 ? frameVariables(site) : undefined;
    for (let slot = 1; slot < frameSizes[site]; slot++) {
      const value = slotAt(at + slot);
      if (variables?.[slot - 1] || (isObject(value) && (variables ? isHolder(value) : isTwin(sites[site]))))
        held.set(at + slot, value);
    }
  }
  return held;
}
