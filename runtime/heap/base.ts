/**
 * The base heap is every object that exists once the modules have loaded: the built-ins, the libraries and the
 * program's top level. It is large and changes little, so a state names these objects by number and holds only how they
 * have changed.
 *
 * There is one copy of it, which all states share, kept with an undo log. Each write passes the write barrier, `touch`,
 * which logs the object and takes an image of it (image.ts) before its first change. The encoder compares the logged
 * objects with their images to find a state's differences, and after each transition `undo` writes the images back. So
 * a transition costs what it changes, however much is loaded. If a change cannot be taken back, as when an object is
 * frozen, the object is marked as `lost`, and the check starts again with fewer modules in the base heap, or is refused
 * if it is a built-in.
 */
import { isProxy } from "node:util/types";
import { type Cell, Closure } from "../machine/code.js";
import { machine } from "../machine/machine.js";
import {
  type AnyFunction,
  append,
  arrayPrototype,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  inheritance,
  isObject,
  isView,
  objectPrototype,
  ownKeys,
  put,
  SafeMap,
} from "../machine/primordials.js";
import { argumentLists, noteParameters } from "./argument-cell.js";
import { Cursor } from "./cursor.js";
import { type Image, isRegular, type Property, readImage, sameImages, writeImage } from "./image.js";
import {
  bufferOf,
  CELL,
  disguise,
  isCell,
  type Kind,
  kindOf,
  meetsProxy,
  nativePrototypes,
  ORDINARY,
  proxies,
} from "./kinds.js";

/** What is known about one object of the base heap. */
export class BaseObject {
  kind: Kind | undefined = undefined;
  /** Taken just before the first change. */
  original: Image | undefined = undefined;
  touched = false;
  /** What `replacedIn` has found since the last write. */
  replaced: readonly Property[] | undefined = undefined;
  /** Whether it is the prelude's, which every program of this thread uses. */
  isShared = false;
  /** Whether a run made it, and not a module as it loaded (explore/world.ts). Other runs then have their own. */
  isOfRun = false;

  /** `owner` is the number of modules that had been committed when it was made, or `HOST`. */
  constructor(
    readonly value: object,
    readonly id: number,
    readonly owner: number,
  ) {}

  /**
   * Whether the object is sure to be regular now, as image.ts defines that, so that it can be read without reflection.
   */
  get trusted(): boolean {
    return !machine.mayBeIrregular && !this.kind!.sealed && isRegular(this.original!);
  }

  read(): Image {
    return readImage(this.value, this.kind!, this.trusted);
  }
}

/** The owner of what the engine and Node provide. */
export const HOST = -1;

const NO_ARRAY: unknown[] = [];

class Base {
  /** Symbols are here too, so that they keep their identity. */
  readonly byValue = new SafeMap<unknown, BaseObject>();
  readonly byId: BaseObject[] = [];
  /** The undo log. Only the first `touchedCount` entries count. */
  readonly touched: BaseObject[] = [];
  touchedCount = 0;
  /** How many modules have been committed. */
  generation = 0;
  /** The array that this run last wrote an element of. Further writes to its elements can skip the barrier. */
  lastArray: unknown[] = NO_ARRAY;
  /** Closures that native code was given, and may have kept where they cannot be seen. */
  handedOut: unknown[] = [];
  /** The oldest object whose change could not be taken back, if there is one. */
  lost: BaseObject | undefined = undefined;
  /** Whether a change may outlast the program, so that the thread must take no other. */
  wroteShared = false;
}

export const base = new Base();

/** The entry of an object that is the same one in every run. */
export function lastingEntryOf(value: unknown): BaseObject | undefined {
  const entry = base.byValue.get(value);
  return entry?.isOfRun ? undefined : entry;
}

function lose(entry: BaseObject): void {
  if (!base.lost || entry.owner < base.lost.owner) base.lost = entry;
}

/** For a change that no image can show. */
export function makeOpaque(object: object): void {
  disguise(object);
  machine.mayBeIrregular = true;
  const entry = base.byValue.get(object);
  if (entry) lose(entry);
}

export function touchEntry(entry: BaseObject): void {
  entry.replaced = undefined;
  if (entry.touched) return;
  if (!entry.original) {
    // Behind a host's object there may be state that no image shows.
    if (entry.owner === HOST && !isCell(entry.value)) base.wroteShared = true;
    // Of a host's object, only the properties are ours to restore. Its methods that change more are refused.
    entry.kind =
      kindOf(entry.value) ?? (entry.owner === HOST || typeof entry.value === "function" ? ORDINARY : undefined);
    if (!entry.kind) return lose(entry);
    entry.original = readImage(entry.value, entry.kind);
  }
  entry.touched = true;
  if (entry.kind === CELL) (entry.value as Cell).clean = false;
  put(base.touched, base.touchedCount++, entry);
}

export function touchCell(cell: Cell): void {
  touchEntry(base.byValue.get(cell)!);
}

/** The write barrier. */
export function touch(object: object): void {
  machine.wrote = true;
  const entry = base.byValue.get(object);
  if (entry !== undefined) {
    if (object === arrayPrototype || object === objectPrototype) inheritance.isExposed = true;
    touchEntry(entry);
  }
  if (typeof object === "function") Closure.alter(object);
  else if (isView(object)) touch(bufferOf(object));
  if (proxies.any) touchBehindProxy(object);
  if (argumentLists.any) noteParameters(object);
}

function touchBehindProxy(object: object): void {
  const parts = proxies.parts.get(object);
  if (!parts) return;
  machine.mayBeIrregular = true;
  touch(parts[0]);
}

function release(entry: BaseObject): void {
  entry.touched = false;
  if (entry.kind === CELL) (entry.value as Cell).clean = true;
}

/** Takes back every change to the base heap. */
export function undo(): void {
  base.lastArray = NO_ARRAY;
  while (base.touchedCount > 0) {
    const entry = base.touched[--base.touchedCount];
    const { trusted, original, kind } = entry;
    const changed = trusted || kind === CELL || !sameImages(entry.read(), original!);
    if (changed && !writeImage(entry.value, kind!, original!, trusted)) lose(entry);
    release(entry);
  }
  if (base.handedOut.length > 0) base.handedOut = [];
  machine.mayBeIrregular = false;
}

let restoring = false;

/** Whether the code that is running is the program's, and not the loader's or the compiler's, which share its realm. */
export const isProgramRunning = (): boolean => machine.isInRun && !restoring;

/** Makes an object what it was at first, and adds to `undoings` what takes that back. */
export function restoreImage(entry: BaseObject, undoings: (() => void)[]): void {
  const image = entry.read();
  if (sameImages(image, entry.original!)) return;
  append(undoings, () => writeImage(entry.value, entry.kind!, image));
  writeImage(entry.value, entry.kind!, entry.original!);
}

/** Runs the runtime's own code with the built-ins as they were, whatever the program has done to them. */
export function withOriginalBuiltIns<T>(work: () => T, restore = restoreImage): T {
  if (restoring) return work();
  const undoings: (() => void)[] = [];
  for (let i = 0; i < base.touchedCount; i++) {
    const entry = base.touched[i];
    // The cells of the host are the runtime's own state.
    if (entry.owner === HOST && entry.kind !== CELL) restore(entry, undoings);
  }
  restoring = true;
  try {
    return work();
  } finally {
    restoring = false;
    for (let i = 0; i < undoings.length; i++) undoings[i]();
  }
}

/** Everything that an object refers to, as far as that can be seen without running any code. */
export function referentsOf(object: object): unknown[] {
  if (isProxy(object)) return proxies.parts.get(object) ?? [];
  if (!meetsProxy(object) && object instanceof Cursor)
    return [object.source, object.method, Array.isArray(object.iterator) ? object.iterator : undefined];
  const kind = kindOf(object);
  if (kind) return kind.seeds ? [...kind.seeds(object as never), ...readImage(object, kind)] : readImage(object, kind);
  const referents: unknown[] = [getPrototypeOf(object)];
  for (const key of ownKeys(object)) {
    const descriptor = getOwnPropertyDescriptor(object, key)!;
    referents.push(key, descriptor.value, descriptor.get, descriptor.set);
  }
  return typeof object === "function" ? referents : [...referents, ...partsOf(object)];
}

/** What a native object holds out of sight and hands out through its getters, as a URL does its `searchParams`. */
function partsOf(object: object): unknown[] {
  const parts: unknown[] = [];
  for (let link = getPrototypeOf(object); link && !isProxy(link); link = getPrototypeOf(link)) {
    for (const key of nativePrototypes.get(link) && !nativePrototypes.has(object) ? ownKeys(link) : []) {
      const { get } = getOwnPropertyDescriptor(link, key)!;
      try {
        if (get && !Closure.is(get) && get.call(object) === get.call(object)) parts.push(get.call(object));
      } catch {
        // The object inherits the getter, but is no instance.
      }
    }
  }
  return parts;
}

/** What can be reached from the roots and is not yet in the base heap. */
export function findNew(roots: readonly unknown[]): Set<object> {
  const found = new Set<object>();
  const visit = (value: unknown): void => {
    if ((isObject(value) || typeof value === "symbol") && !base.byValue.has(value)) found.add(value as object);
  };
  roots.forEach(visit);
  for (const value of found) {
    if (!isObject(value)) continue;
    if (typeof value === "function" && !Closure.is(value) && !isProxy(value)) noteNative(value);
    if (isUntouchedClosure(value))
      [getOwnPropertyDescriptor(value, "prototype")?.value, ...Closure.capturedBy(value)].forEach(visit);
    else referentsOf(value).forEach(visit);
  }
  return found;
}

/** Such a closure refers only to what it captures, and to its own prototype if it has one. Libraries hold thousands. */
function isUntouchedClosure(value: object): value is AnyFunction {
  return typeof value === "function" && Closure.is(value) && !Closure.isAltered(value);
}

function noteNative(native: object): void {
  const prototype: unknown = getOwnPropertyDescriptor(native, "prototype")?.value;
  if (isObject(prototype) && !nativePrototypes.has(prototype)) nativePrototypes.set(prototype, true);
}

function adoptAll(values: Iterable<object>, owner: number): void {
  base.lastArray = NO_ARRAY;
  for (const value of values) {
    const entry = new BaseObject(value, base.byId.length, owner);
    base.byId.push(entry);
    base.byValue.set(value, entry);
    if (isCell(value)) value.clean = true;
  }
}

/** Adds an object, and all that it reaches, to the base heap. No run may have changed any of it. */
export function adopt(root: unknown, owner = base.generation): void {
  withOriginalBuiltIns(() => adoptAll(findNew([root]), owner));
}

/** The objects outside the base heap that the changes so far have made reachable from it. */
export function findAdded(): Set<object> {
  return findNew([...base.handedOut, ...base.touched.slice(0, base.touchedCount).flatMap((entry) => entry.read())]);
}

/** Runs work that sets up a part of the prelude, and marks what it adds to the base heap as shared. */
export function sharing<T>(work: () => T): T {
  const {
    wroteShared,
    byId: { length },
  } = base;
  const result = work();
  for (let id = length; id < base.byId.length; id++) base.byId[id].isShared = true;
  base.wroteShared = wroteShared;
  return result;
}

/** Makes the changes so far part of the base heap. */
export function commitChanges(added = findAdded()): void {
  base.lastArray = NO_ARRAY;
  while (base.touchedCount > 0) {
    const entry = base.touched[--base.touchedCount];
    if (entry.isShared || entry.owner === HOST) base.wroteShared = true;
    entry.original = undefined;
    release(entry);
  }
  adoptAll(added, base.generation);
  base.handedOut = [];
  machine.mayBeIrregular = false;
}
