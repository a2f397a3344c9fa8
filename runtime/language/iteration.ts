/** Stepping through iterables. Native iterators cannot be saved, so the common ones are replaced by cursors. */
import { isMap, isSet, isTypedArray } from "node:util/types";
import { callable } from "../calls/stand-ins.js";
import { Cursor, mapIteratorPrototype, nextInCollection, setIteratorPrototype, Walk } from "../heap/cursor.js";
import { view } from "../lazy/bytes.js";
import { whole } from "../lazy/composite.js";
import { requireOwnKeys } from "../lazy/hidden-keys.js";
import { defineSite, UNSET } from "../machine/code.js";
import { passThrough } from "../machine/frames.js";
import { abandon, caught, machine, resumed, tick } from "../machine/machine.js";
import {
  type AnyFunction,
  append,
  call,
  getPrototypeOf,
  isArray,
  isObject,
  isView,
  iteratorSymbol,
  SafeMap,
  toObject,
  toString,
  uncurry,
} from "../machine/primordials.js";
import { recording, spoil } from "../machine/tracers.js";
import { checkOrderOfKeys, fromKey } from "../text/keys.js";
import { isText } from "../text/parts.js";
import { charactersOf } from "../text/slicing.js";
import { fail } from "./objects.js";
import { truthy } from "./operators.js";

/** How a cursor can replace a built-in iterator, as long as the program has not changed its prototype. */
interface Shortcut {
  readonly walk: Walk;
  readonly fits: (source: unknown) => boolean;
  /** The native iterators' prototype, and the `next` that it had at the start. */
  readonly prototype: { next: AnyFunction };
  readonly next: AnyFunction;
}

const shortcuts = new SafeMap<unknown, Shortcut>();
const keysOfTypedArray = uncurry(Uint8Array.prototype.keys);
const codePointAt = uncurry(String.prototype.codePointAt);

function addShortcut(method: unknown, walk: Walk, fits: Shortcut["fits"], prototype: object): void {
  const iterators = prototype as Shortcut["prototype"];
  shortcuts.set(method, { walk, fits, prototype: iterators, next: iterators.next });
}

for (const [name, walk] of [
  ["values", Walk.Values],
  ["keys", Walk.Keys],
  ["entries", Walk.Entries],
] as const) {
  addShortcut(Array.prototype[name], walk, isArray, getPrototypeOf([].keys())!);
  addShortcut(Uint8Array.prototype[name], walk, isTypedArray, getPrototypeOf([].keys())!);
  addShortcut(Map.prototype[name], Walk.Collection, isMap, mapIteratorPrototype);
  addShortcut(Set.prototype[name], Walk.Collection, isSet, setIteratorPrototype);
}
addShortcut(
  ""[Symbol.iterator],
  Walk.Text,
  (source) => typeof source === "string",
  getPrototypeOf(""[Symbol.iterator]())!,
);

function shortcutFor(source: unknown, method: AnyFunction): Cursor | undefined {
  const shortcut = shortcuts.get(method);
  if (isText(source) && shortcut?.walk === Walk.Text && shortcut.prototype.next === shortcut.next) {
    const characters = charactersOf(source);
    if (characters) return new Cursor(Walk.Values, characters);
  }
  if (!shortcut?.fits(source) || shortcut.prototype.next !== shortcut.next || "return" in shortcut.prototype)
    return undefined;
  if (shortcut.walk !== Walk.Collection) return new Cursor(shortcut.walk, source);
  const cursor = new Cursor(Walk.Collection, source, method);
  cursor.iterator = call(method, source);
  return cursor;
}

function methodOf(source: unknown): AnyFunction {
  const method = (source as Iterable<unknown> | undefined)?.[iteratorSymbol as never] as unknown;
  return typeof method === "function"
    ? (method as AnyFunction)
    : fail(`${isObject(source) ? typeof source : toString(source)} is not iterable`);
}

export function iteratorOf(source: unknown, method = methodOf(source)): Iterator<unknown> {
  const iterator: unknown = call(callable(method), source);
  if (machine.unwinding) abandon();
  return isObject(iterator)
    ? (iterator as Iterator<unknown>)
    : fail("Result of the Symbol.iterator method is not an object");
}

export function iterateWith(source: unknown, method: AnyFunction): Cursor {
  const shortcut = shortcutFor(source, method);
  if (shortcut) return shortcut;
  const iterator = iteratorOf(source, method);
  return new Cursor(Walk.Iterator, iterator, iterator.next);
}

export const iterate = (source: unknown): Cursor => iterateWith(source, methodOf(source));

/**
 * Passes on what the engine will spread. The program's own iterator spoils a recording, since the engine would take a
 * tracer in `done` for true. It would do the same with a lazy integer, so where there may be any, the iteration is done
 * here.
 */
export function spreading(source: unknown): unknown {
  const mayBeLazy =
    (machine.plan.lazyPicks || machine.lazyIntegers) && isObject(source) && !isArray(source) && !isView(source);
  if (isText(source) || mayBeLazy) return takeRest(iterate(source));
  return recording.active && !shortcutFor(source, methodOf(source)) ? spoil() : view(source);
}

/** Iterates over the result of `source.keys()`, `.values()` or `.entries()`. */
export function iterateBy(source: unknown, method: AnyFunction, name: string): Cursor {
  return shortcutFor(source, method) ?? iterate(call(callable(method, name), source));
}

export function enumerate(given: unknown): Cursor {
  const source = whole(given);
  requireOwnKeys(source);
  checkOrderOfKeys(source);
  const cursor = new Cursor(Walk.Properties, source);
  const keys: string[] = (cursor.iterator = []);
  for (const key in source as object) append(keys, key);
  return cursor;
}

export function iteratorResult(result: unknown): IteratorResult<unknown> {
  return isObject(result)
    ? (result as IteratorResult<unknown>)
    : fail(`Iterator result ${toString(result)} is not an object`);
}

function unpack(cursor: Cursor, result: IteratorResult<unknown>, wanted = true): unknown {
  if (truthy(result.done)) return UNSET;
  const value: unknown = wanted ? result.value : undefined;
  cursor.done = false;
  return value;
}

const UNPACK = defineSite((cursor: Cursor) => unpack(cursor, iteratorResult(resumed())));

/** The next item, or UNSET. A cursor counts as done while it steps, so that one which throws is not closed. */
export function advance(cursor: Cursor, wanted = true): unknown {
  const source = cursor.source as unknown[];
  if (cursor.walk <= Walk.Entries) {
    if (cursor.index >= source.length) {
      // A typed array whose buffer has shrunk or gone looks empty, and its own iterator would throw.
      if (isView(source)) keysOfTypedArray(source);
      return UNSET;
    }
    const index = cursor.index++;
    return cursor.walk === Walk.Values
      ? view(source)[index]
      : cursor.walk === Walk.Keys
        ? index
        : [index, view(source)[index]];
  }
  if (cursor.walk === Walk.Text) return nextCodePoint(cursor);
  if (cursor.walk === Walk.Properties) return nextProperty(cursor);
  cursor.done = true;
  if (cursor.walk === Walk.Collection) return unpack(cursor, nextInCollection(cursor));
  const next = callable(cursor.method, "next");
  const result: unknown = call(next, source);
  return machine.unwinding
    ? passThrough(advance, next, UNPACK, cursor)
    : unpack(cursor, iteratorResult(result), wanted);
}

function nextCodePoint(cursor: Cursor): unknown {
  const text = cursor.source as string;
  if (cursor.index >= text.length) return UNSET;
  return codePointAt(text, cursor.index) > 0xffff ? text[cursor.index++] + text[cursor.index++] : text[cursor.index++];
}

function nextProperty(cursor: Cursor): unknown {
  const keys = cursor.iterator as string[];
  while (cursor.index < keys.length) {
    const key = keys[cursor.index++];
    if (key in toObject(cursor.source)) return fromKey(key);
  }
  return UNSET;
}

/** The next item of an array pattern. A pattern cannot be resumed, so a draw in its iterator abandons the run. */
export function takeOrUnset(cursor: Cursor, wanted = true): unknown {
  const item = cursor.done ? UNSET : advance(cursor, wanted);
  if (machine.unwinding) abandon();
  cursor.done = item === UNSET;
  return item;
}

export function take(cursor: Cursor, wanted = true): unknown {
  const item = takeOrUnset(cursor, wanted);
  return item === UNSET ? undefined : item;
}

export function takeRest(cursor: Cursor): unknown[] {
  const items: unknown[] = [];
  for (let item; (item = takeOrUnset(cursor)) !== UNSET; tick()) append(items, item);
  return items;
}

const CLOSED = defineSite(() => void iteratorResult(resumed()));

/** Tells the program's own iterator that it was left early. After a throw, that error wins over any other. */
export function close(cursor: Cursor, threw: boolean): undefined {
  if (cursor.walk !== Walk.Iterator || cursor.done) return;
  const { depth } = machine;
  try {
    const method = (cursor.source as Iterator<unknown>).return;
    if (method == null) return;
    const callee = callable(method, "return");
    const result: unknown = call(callee, cursor.source);
    if (machine.unwinding) return threw ? abandon() : passThrough(close, callee, CLOSED);
    iteratorResult(result);
  } catch (error) {
    if (!threw || machine.unwinding) throw error;
    caught(depth, error);
  }
}

/** Like `close`, for a caller that cannot be resumed: a suspension abandons the run. */
export function closeNow(cursor: Cursor, threw: boolean): void {
  close(cursor, threw);
  if (machine.unwinding) abandon();
}
