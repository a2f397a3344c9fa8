/**
 * Replaces the numbers and enums of a state that has just been decoded with tracers. A value that is not replaced stays
 * a fixed part of the layout.
 */
import { base, HOST, withOriginalBuiltIns } from "../heap/base.js";
import { Cursor } from "../heap/cursor.js";
import { valuePositions, writeImage } from "../heap/image.js";
import { CELL } from "../heap/kinds.js";
import { privatesOf } from "../heap/privates.js";
import { Cell, frameSizes } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { append, getOwnPropertySymbols, is, keys } from "../machine/primordials.js";
import { isTracer, newTracer, tracedIfEnum } from "../machine/tracers.js";
import type { Decoder } from "../snapshot/decoder.js";
import { heldByFrames } from "../states/held.js";

type Holder = Record<PropertyKey, unknown>;

function trace(holder: object, key: PropertyKey): void {
  const value = (holder as Holder)[key];
  if (typeof value === "number") (holder as Holder)[key] = newTracer(value);
}

function traceAll(holder: object, names: readonly PropertyKey[]): void {
  for (let i = 0; i < names.length; i++) trace(holder, names[i]);
}

function traceFrames(): void {
  const { waiting, waitingEnd } = stack;
  for (let at = 0; at < waitingEnd;) {
    const end = at + frameSizes[waiting[at] as number];
    for (at++; at < end; at++) trace(waiting, at);
  }
}

function traceObject(object: object): void {
  traceAll(object, keys(object));
  const privates = privatesOf(object);
  if (privates) traceAll(privates, getOwnPropertySymbols(privates));
}

/**
 * Traces the changed values of the base heap, and returns them. An unchanged one is not in the bytes, so no register
 * could get it.
 */
function traceChanges(): unknown[] {
  const changed: unknown[] = [];
  for (let i = 0; i < base.touchedCount; i++) {
    const entry = base.touched[i];
    if (entry.owner === HOST || !(entry.kind === CELL || entry.trusted)) continue;
    const image = entry.read();
    const original = entry.original!;
    const positions = entry.kind === CELL ? [0] : valuePositions(image);
    for (let j = 0; j < positions.length; j++) {
      const at = positions[j];
      if (at < original.length && is(image[at], original[at])) continue;
      trace(image, at);
      // Private members may be the runtime's.
      if (!privatesOf(entry.value)) append(changed, (image[at] = tracedIfEnum(image[at])));
    }
    writeImage(entry.value, entry.kind!, image, true);
  }
  return changed;
}

/** The runtime tests its own enums without guards, so only those that the program can reach are traced. */
function traceEnums(decoder: Decoder, held: ReadonlyMap<number, unknown>, changed: readonly unknown[]): void {
  const plain = new Set<unknown>();
  decoder.forEachPlain((object) => plain.add(object));
  const reached = new Set<unknown>();
  const visit = (value: unknown): unknown => {
    if (plain.has(value)) reached.add(value);
    return tracedIfEnum(value);
  };
  for (const [position, value] of held) {
    stack.waiting[position] = isTracer(stack.waiting[position]) ? stack.waiting[position] : visit(value);
    if (value instanceof Cursor && plain.has(value.source)) reached.add(value.source);
  }
  for (const value of [...changed, ...[...plain].filter((object) => object instanceof Cell)]) visit(value);
  for (const object of reached as Set<Holder>)
    for (const key of object instanceof Cell ? ["value"] : keys(object)) object[key] = visit(object[key]);
}

export function traceInputs(decoder: Decoder): void {
  const held = withOriginalBuiltIns(heldByFrames);
  traceFrames();
  decoder.forEachPlain(traceObject);
  const changed = traceChanges();
  withOriginalBuiltIns(() => traceEnums(decoder, held, changed));
}
