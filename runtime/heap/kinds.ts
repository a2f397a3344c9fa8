/** The kinds of object that a snapshot can hold, and how to get at what each keeps outside its properties. */
import * as types from "node:util/types";
import { Cell, Closure, codes } from "../machine/code.js";
import {
  type AnyFunction,
  append,
  apply,
  construct,
  copyOf,
  create,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  getterOf,
  hasOwn,
  isArray,
  isView,
  NativeError,
  objectPrototype,
  SafeMap,
  SafeWeakMap,
  toObject,
  uncurry,
} from "../machine/primordials.js";
import { ArgumentCell } from "./argument-cell.js";

export interface Kind<T = never> {
  /** The object's seeds: the values, fixed for its life, from which `make` builds it. None leads back to the object. */
  seeds?(object: T): unknown[];
  make(seeds: never[]): object;
  /** Appends the state that may change. */
  read?(object: T, image: unknown[]): void;
  /** Restores that state, from `start` to the end of the image. Returns false if it cannot. */
  write?(object: T, image: readonly unknown[], start: number): false | void;
  /** True if its image leaves out the prototype and properties. This has nothing to do with `Object.seal`. */
  readonly sealed?: boolean;
}

export const kinds: Kind[] = [];

function kind<T>(definition: Kind<T>): Kind {
  // What a kind leaves out must stay out, whatever the program adds to `Object.prototype`.
  append(kinds, Object.setPrototypeOf(definition, null) as Kind);
  return definition as Kind;
}

const methodsOf = (type: { prototype: object }): Record<string, AnyFunction> =>
  Object.fromEntries(
    Object.entries(Object.getOwnPropertyDescriptors(type.prototype)).map(([name, { value, get }]) => [
      name,
      uncurry(get ?? value ?? Object),
    ]),
  );
const {
  Map: NativeMap,
  Set: NativeSet,
  Date: NativeDate,
  RegExp: NativeRegExp,
  ArrayBuffer: NativeBuffer,
  Uint8Array: Bytes,
  Proxy: { revocable },
} = globalThis;
const { WeakMap: NativeWeakMap, WeakSet: NativeWeakSet, DataView: NativeDataView } = globalThis;
const typedArray = getPrototypeOf(Uint8Array) as { prototype: object };
const [maps, sets, dates, regExps, buffers, views, dataViews] = [
  Map,
  Set,
  Date,
  RegExp,
  ArrayBuffer,
  typedArray,
  DataView,
].map(methodsOf);
const [weakMaps, weakSets] = [WeakMap, WeakSet].map(methodsOf);
const typeNameOf = getterOf(typedArray.prototype, Symbol.toStringTag) as (value: unknown) => string | undefined;
const viewTypes = Object.fromEntries(
  Object.getOwnPropertyNames(globalThis)
    .filter((name) => /^\w+\d+(Clamped)?Array$/.test(name))
    .map((name) => [name, Reflect.get(globalThis, name) as AnyFunction]),
);

export const ORDINARY = kind({ make: () => ({}) });
export const ARRAY = kind({ make: () => [] });

export const CELL = kind<Cell>({
  sealed: true,
  make: () => new Cell(undefined),
  read: (cell, image) => append(image, cell.value),
  write: (cell, image, start) => void (cell.value = image[start]),
});

const ARGUMENT_CELL = kind<ArgumentCell>({
  sealed: true,
  seeds: ({ list, index }) => [list, index],
  make: (seeds) => new ArgumentCell(seeds[0], seeds[1]),
});

export const CLOSURE = kind<AnyFunction>({
  seeds(closure) {
    const seeds: unknown[] = copyOf(Closure.capturedBy(closure));
    append(seeds, Closure.codeOf(closure)!.id);
    return seeds;
  },
  make: (seeds) => apply(codes[seeds[seeds.length - 1]].make, undefined, seeds) as object,
});

function appendEntries(map: Map<unknown, unknown>, image: unknown[]): void {
  maps.forEach(map, (value: unknown, key: unknown) => {
    append(image, key);
    append(image, value);
  });
}

function refill(map: Map<unknown, unknown>, image: readonly unknown[], start: number): void {
  maps.clear(map);
  for (let i = start; i < image.length; i += 2) maps.set(map, image[i], image[i + 1]);
}

export const MAP = kind<Map<unknown, unknown>>({ make: () => new NativeMap(), read: appendEntries, write: refill });

const SET = kind<Set<unknown>>({
  make: () => new NativeSet(),
  read: (set, image) => void sets.forEach(set, (value: unknown) => append(image, value)),
  write(set, image, start) {
    sets.clear(set);
    for (let i = start; i < image.length; i++) sets.add(set, image[i]);
  },
});

/** A weak collection cannot be listed, so its stand-ins keep a copy of its entries here. */
export const weakEntries = new SafeWeakMap<object, Map<unknown, unknown>>();

export function tracked<T extends object>(collection: T): T {
  weakEntries.set(collection, new SafeMap());
  return collection;
}

const weakKind = (make: () => object, remove: AnyFunction, add: AnyFunction): Kind =>
  kind<object>({
    make: () => tracked(make()),
    read: (collection, image) => appendEntries(weakEntries.get(collection)!, image),
    write(collection, image, start) {
      const entries = weakEntries.get(collection)!;
      entries.forEach((_, key) => remove(collection, key));
      refill(entries, image, start);
      entries.forEach((value, key) => add(collection, key, value));
    },
  });
const WEAK_MAP = weakKind(() => new NativeWeakMap(), weakMaps.delete, weakMaps.set);
const WEAK_SET = weakKind(() => new NativeWeakSet(), weakSets.delete, weakSets.add);

const DATE = kind<Date>({
  make: () => new NativeDate(0),
  read: (date, image) => append(image, dates.getTime(date)),
  write: (date, image, start) => void dates.setTime(date, image[start]),
});

const FLAGS = Object.entries({
  d: "hasIndices",
  g: "global",
  i: "ignoreCase",
  m: "multiline",
  s: "dotAll",
  u: "unicode",
  v: "unicodeSets",
  y: "sticky",
});
const REG_EXP = kind<RegExp>({
  make: () => new NativeRegExp(""),
  read(pattern, image) {
    let flags = "";
    for (let i = 0; i < FLAGS.length; i++) if (regExps[FLAGS[i][1]](pattern)) flags += FLAGS[i][0];
    append(image, regExps.source(pattern));
    append(image, flags);
  },
  write(pattern, image, start) {
    const now: unknown[] = [];
    this.read!(pattern, now);
    if (now[0] !== image[start] || now[1] !== image[start + 1])
      regExps.compile(pattern, image[start], image[start + 1]);
  },
});

/**
 * From Node 22 on, `stack` is an accessor over hidden state, and this error is where to get that accessor. Its stack is
 * overwritten because formatting the real one takes 2 ms.
 */
export const sampleError = Object.assign(new Error(), { stack: "" });
const stackAccessor = getOwnPropertyDescriptor(sampleError, "stack")!;
const ERROR = kind<Error>({
  make: () => new NativeError(),
  read: (error, image) => append(image, stackAccessor.get && apply(stackAccessor.get, error, [])),
  write: (error, image, start) => void (stackAccessor.set && apply(stackAccessor.set, error, [image[start]])),
});

const BUFFER = kind<ArrayBuffer>({
  seeds: (buffer) => [buffers.byteLength(buffer)],
  make: (seeds) => new NativeBuffer(seeds[0]),
  read(buffer, image) {
    // A buffer of the base heap may have been transferred since its kind was found.
    if (isDetached(buffer)) return append(image, undefined);
    const bytes = new Bytes(buffer);
    for (let i = 0, size = buffers.byteLength(buffer) as number; i < size; i++) append(image, bytes[i]);
  },
  write(buffer, image, start) {
    if (isDetached(buffer)) return false;
    const bytes = new Bytes(buffer);
    for (let i = start; i < image.length; i++) bytes[i - start] = image[i] as number;
    return undefined;
  },
});

export const TYPED_ARRAY = kind<Uint8Array>({
  seeds: (view) => [views.buffer(view), views.byteOffset(view), views.length(view), typeNameOf(view)],
  make: (seeds) => construct(viewTypes[seeds[3]], seeds) as object,
});

const DATA_VIEW = kind<DataView>({
  seeds: (view) => [dataViews.buffer(view), dataViews.byteOffset(view), dataViews.byteLength(view)],
  make: (seeds) => new NativeDataView(seeds[0], seeds[1], seeds[2]),
});

const unboxers = (
  [
    [types.isNumberObject, Number],
    [types.isStringObject, String],
    [types.isBooleanObject, Boolean],
    [types.isBigIntObject, BigInt],
    [types.isSymbolObject, Symbol],
  ] as const
).map(([fits, type]) => ({ fits, unbox: uncurry(type.prototype.valueOf) }));
export const BOXED = kind<object>({
  seeds(boxed) {
    let index = 0;
    while (!unboxers[index].fits(boxed)) index++;
    return [unboxers[index].unbox(boxed)];
  },
  make: (seeds) => toObject(seeds[0]) as object,
});

/** A sloppy function's list can take any image, since its `callee` can be redefined as a strict one's. */
const sloppyArguments = Function("return arguments");
const ARGUMENTS = kind<IArguments>({ make: () => sloppyArguments() as object });

/** The target and handler of each proxy, and whether it has been revoked. */
export const proxies = {
  any: false,
  parts: new SafeWeakMap<object, [object, object, boolean]>(),
  /** What the engine gets in the place of the program's handler. Filled in by natives/truths.ts. */
  guarded: (handler: object): object => handler,
};
const revokers = new SafeWeakMap<object, AnyFunction>();

export function trackProxy(proxy: object, target: object, handler: object, revoke?: AnyFunction): void {
  proxies.any = true;
  proxies.parts.set(proxy, [target, handler, false]);
  if (revoke) revokers.set(proxy, revoke);
}

export function revokeProxy(proxy: object): void {
  proxies.parts.get(proxy)![2] = true;
  revokers.get(proxy)!();
}

/** Every proxy is restored as a revocable one. Only a program that has its `revoke` function can tell. */
const PROXY = kind<object>({
  sealed: true,
  seeds: (proxy) => proxies.parts.get(proxy)!,
  make(seeds) {
    const { proxy, revoke } = revocable(seeds[0] as object, proxies.guarded(seeds[1]));
    trackProxy(proxy, seeds[0], seeds[1], revoke);
    if (seeds[2]) revokeProxy(proxy);
    return proxy;
  },
});

/** Prototypes of native classes. What inherits from one may have hidden state, unless a kind above accounts for it. */
export const nativePrototypes = new SafeWeakMap<object, boolean>();

/** Whether an object with this prototype can only be an ordinary one. */
export function isPlainChain(prototype: object | null): boolean {
  for (let link = prototype; link !== null && link !== objectPrototype; link = getPrototypeOf(link)) {
    if (nativePrototypes.get(link) || (proxies.any && types.isProxy(link))) return false;
  }
  return true;
}

/** Whether the object is a proxy or inherits from one. Even `instanceof` may then run the program's traps. */
export function meetsProxy(object: object): boolean {
  let link: object | null = object;
  while (link !== null && !types.isProxy(link)) link = getPrototypeOf(link);
  return link !== null;
}

export const isCell = (value: unknown): value is Cell =>
  typeof value === "object" && value !== null && !types.isProxy(value) && getPrototypeOf(value) === Cell.prototype;

/** Objects that have come to hold more than their kind would show. */
const disguised = { any: false, objects: new SafeWeakMap<object, true>() };

/** From now on the object counts as opaque. */
export function disguise(object: object): void {
  disguised.any = true;
  disguised.objects.set(object, true);
}

/** Called before an object's prototype is replaced, which may be all that shows it to have hidden state. */
export function beforeNewPrototype(object: unknown): void {
  if (typeof object === "object" && object !== null && !kindOf(object)) disguise(object);
}

/** Undefined for an opaque object: one whose state cannot be read. */
export function kindOf(object: object): Kind | undefined {
  if (disguised.any && disguised.objects.has(object)) return undefined;
  if (proxies.any && types.isProxy(object)) return proxies.parts.has(object) ? PROXY : undefined;
  if (typeof object === "function") return Closure.is(object) ? CLOSURE : undefined;
  if (isArray(object)) return ARRAY;
  const prototype = getPrototypeOf(object);
  if (prototype === Cell.prototype) return CELL;
  if (prototype === ArgumentCell.prototype) return ARGUMENT_CELL;
  if (types.isSet(object)) return SET;
  if (types.isMap(object)) return MAP;
  if (isView(object)) return typeNameOf(object) ? TYPED_ARRAY : isOutOfBounds(object) ? undefined : DATA_VIEW;
  if (types.isArrayBuffer(object)) return buffers.resizable?.(object) || isDetached(object) ? undefined : BUFFER;
  if (types.isNativeError(object)) return ERROR;
  if (types.isRegExp(object)) return REG_EXP;
  if (types.isDate(object)) return DATE;
  if (weakEntries.has(object)) return types.isWeakMap(object) ? WEAK_MAP : WEAK_SET;
  if (types.isArgumentsObject(object)) return ARGUMENTS;
  if (types.isBoxedPrimitive(object)) return BOXED;
  return isPlainChain(prototype) ? ORDINARY : undefined;
}

function isDetached(buffer: ArrayBuffer): boolean {
  try {
    return !new Bytes(buffer);
  } catch {
    return true;
  }
}

/** Whether a `DataView` lies past the end of a buffer that has shrunk or gone. It then hides its offset and length. */
function isOutOfBounds(view: object): boolean {
  try {
    dataViews.byteOffset(view);
    return false;
  } catch {
    return true;
  }
}

export const bufferOf = (view: ArrayBufferView): ArrayBuffer =>
  (typeNameOf(view) ? views : dataViews).buffer(view) as ArrayBuffer;
export const lengthOfView = views.length as (view: object) => number;

const TRUNCATING = Object.assign(create(null) as object, {
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
});
export const holdsIntegers = (value: unknown): boolean => hasOwn(TRUNCATING, typeNameOf(value) ?? "");
