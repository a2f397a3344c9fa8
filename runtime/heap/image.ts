/**
 * An image is all the changeable state of one object, as a flat list of values. Images let the runtime copy, compare
 * and restore any object in one way. The list holds, in order:
 *
 *     the prototype
 *     REGULAR, EXTENSIBLE or CLOSED
 *     the number of elements, then each (only a regular array has any: other objects list them as properties)
 *     the number of properties, then each one's key, attributes, and value or getter and setter
 *     the number of private members, then each one's name and value
 *     the state that its kind keeps outside properties, such as the entries of a Map
 *
 * For a sealed kind, such as a cell, there is only the last part.
 */
import { inspect } from "node:util";
import { Closure } from "../machine/code.js";
import {
  append,
  arrayPrototype,
  defineData,
  defineProperty,
  deleteProperty,
  getOwnPropertyDescriptor,
  getOwnPropertySymbols,
  getPrototypeOf,
  hasOwn,
  is,
  isExtensible,
  isIndex,
  keys as enumerableKeys,
  ownKeys,
  preventExtensions,
  SafeMap,
  setPrototypeOf,
} from "../machine/primordials.js";
import { ARRAY, CLOSURE, type Kind, lengthOfView, ORDINARY, TYPED_ARRAY } from "./kinds.js";
import { privatesOf, resetPrivates } from "./privates.js";

export type Image = unknown[];
export interface Property {
  readonly key: PropertyKey;
  readonly descriptor: PropertyDescriptor;
}
type Fields = Record<PropertyKey, unknown>;

/** Stands for a missing element of an array. */
export const HOLE = Symbol("hole");

/** A regular object is a plain array, or an ordinary object, with only such properties as assignment makes. */
const [REGULAR, EXTENSIBLE, CLOSED] = [0, 1, 2];
const [WRITABLE, ENUMERABLE, CONFIGURABLE, ACCESSOR] = [1, 2, 4, 8];
const ASSIGNED = WRITABLE | ENUMERABLE | CONFIGURABLE;
/** Longer arrays may be sparse, and are listed by key if they are. */
export const SURELY_DENSE = 1 << 16;

export const isRegular = (image: Image): boolean => image[1] === REGULAR;

function attributesOf(descriptor: PropertyDescriptor): number {
  const common = (descriptor.enumerable ? ENUMERABLE : 0) | (descriptor.configurable ? CONFIGURABLE : 0);
  return common | (hasOwn(descriptor, "get") ? ACCESSOR : descriptor.writable ? WRITABLE : 0);
}

/** A sloppy function's own `arguments` and `caller` describe the stack, and cannot be written. */
function withoutCallState(closure: object, keys: readonly PropertyKey[]): PropertyKey[] {
  const kept: PropertyKey[] = [];
  // Asking for their descriptors walks the stack, and only an altered closure can have others of these names.
  const isAltered = Closure.isAltered(closure);
  for (let i = 0; i < keys.length; i++) {
    if (
      (keys[i] !== "arguments" && keys[i] !== "caller") ||
      (isAltered && getOwnPropertyDescriptor(closure, keys[i])!.configurable)
    )
      append(kept, keys[i]);
  }
  return kept;
}

/** Listing the keys of a typed array makes a string for each element, and fails at some millions. */
const LONG_VIEW = 1 << 20;
const KEYS_ONLY = { showHidden: true, maxArrayLength: 0, depth: 0, customInspect: false };

/** Whether a typed array has no properties but its elements. `inspect` can list just the others. */
function isBare(view: object): boolean {
  const bare = TYPED_ARRAY.make(TYPED_ARRAY.seeds!(view as never) as never[]);
  setPrototypeOf(bare, getPrototypeOf(view));
  return inspect(view, KEYS_ONLY) === inspect(bare, KEYS_ONLY);
}

function listedKeys(object: object, kind: Kind): PropertyKey[] {
  if (kind === TYPED_ARRAY && lengthOfView(object) >= LONG_VIEW && isBare(object)) return [];
  const keys = ownKeys(object);
  if (kind === CLOSURE) return withoutCallState(object, keys);
  if (kind !== TYPED_ARRAY) return keys;
  const extra: PropertyKey[] = [];
  for (let i = lengthOfView(object); i < keys.length; i++) append(extra, keys[i]);
  return extra;
}

export function checkRegular(object: object, kind: Kind): boolean {
  if (kind === ARRAY ? getPrototypeOf(object) !== arrayPrototype || privatesOf(object) : kind !== ORDINARY)
    return false;
  const keys = ownKeys(object);
  let count = keys.length;
  if (kind === ARRAY) {
    const { length } = object as unknown[];
    if (keys[--count] !== "length" || !getOwnPropertyDescriptor(object, "length")!.writable) return false;
    if (length > SURELY_DENSE && count < length / 16) return false;
  }
  for (let i = 0; i < count; i++) {
    if (typeof keys[i] !== "string" || attributesOf(getOwnPropertyDescriptor(object, keys[i])!) !== ASSIGNED)
      return false;
  }
  return isExtensible(object);
}

/** `trusted` says that the object is known to be regular. */
export function readImage(object: object, kind: Kind, trusted = false): Image {
  if (kind.sealed) return withOwnState(object, kind, []);
  const regular =
    (trusted && (kind !== ARRAY || (object as unknown[]).length <= SURELY_DENSE)) || checkRegular(object, kind);
  const elements = regular && kind === ARRAY ? (object as unknown[]) : [];
  const image: Image = [
    getPrototypeOf(object),
    regular ? REGULAR : isExtensible(object) ? EXTENSIBLE : CLOSED,
    elements.length,
  ];
  for (let i = 0; i < elements.length; i++) append(image, hasOwn(elements, i) ? elements[i] : HOLE);

  const keys = !regular ? listedKeys(object, kind) : kind === ARRAY ? [] : enumerableKeys(object);
  append(image, keys.length);
  for (let i = 0; i < keys.length; i++) {
    const descriptor = regular ? undefined : getOwnPropertyDescriptor(object, keys[i])!;
    const attributes = descriptor ? attributesOf(descriptor) : ASSIGNED;
    append(image, keys[i]);
    append(image, attributes);
    append(
      image,
      !descriptor ? (object as Fields)[keys[i]] : attributes & ACCESSOR ? descriptor.get : descriptor.value,
    );
    if (attributes & ACCESSOR) append(image, descriptor!.set);
  }

  const privates = privatesOf(object);
  const names = privates ? getOwnPropertySymbols(privates) : [];
  append(image, names.length);
  for (let i = 0; i < names.length; i++) {
    append(image, names[i]);
    append(image, privates![names[i]]);
  }
  return withOwnState(object, kind, image);
}

function withOwnState(object: object, kind: Kind, image: Image): Image {
  kind.read?.(object as never, image);
  return image;
}

export function sameImages(one: Image, other: Image): boolean {
  if (one.length !== other.length) return false;
  for (let i = 0; i < one.length; i++) if (!is(one[i], other[i])) return false;
  return true;
}

/** Makes an object match an image. Returns false if the language forbids that, as for an object since frozen. */
export function writeImage(object: object, kind: Kind, image: Image, trusted = false): boolean {
  if (kind.sealed) {
    kind.write?.(object as never, image, 0);
    return true;
  }
  const start = 3 + (image[2] as number);
  const end = endOfProperties(image, start);
  const privateCount = image[end] as number;
  if (kind.write?.(object as never, image, end + 1 + 2 * privateCount) === false) return false;
  if (privateCount > 0 || privatesOf(object)) {
    const privates = resetPrivates(object);
    for (let i = 0; i < privateCount; i++) privates[image[end + 1 + 2 * i] as symbol] = image[end + 2 + 2 * i];
  }
  if (trusted && isRegular(image) && assignAll(object, kind, image)) return true;
  const written =
    kind === ARRAY && isRegular(image) ? defineElements(object as unknown[], image) : defineAll(object, kind, image);
  return (
    written &&
    setPrototypeOf(object, image[0] as object | null) &&
    (image[1] === CLOSED ? preventExtensions(object) : isExtensible(object))
  );
}

/** Where the image of a regular object has the values of its elements, properties and private members. */
export function valuePositions(image: Image): number[] {
  const positions: number[] = [];
  let at = 3;
  for (let left = image[2] as number; left > 0; left--) append(positions, at++);
  for (let left = image[at++] as number; left > 0; left--, at += 3) append(positions, at + 2);
  for (let left = image[at++] as number; left > 0; left--, at += 2) append(positions, at + 1);
  return positions;
}

function endOfProperties(image: Image, start: number): number {
  let at = start + 1;
  for (let left = image[start] as number; left > 0; left--) at += (image[at + 1] as number) & ACCESSOR ? 4 : 3;
  return at;
}

/** Restores a regular object by plain assignment, which is quick. Returns false if its keys have changed. */
function assignAll(object: object, kind: Kind, image: Image): boolean {
  if (kind === ARRAY) {
    const array = object as unknown[];
    const length = image[2] as number;
    if (array.length > length) array.length = length;
    for (let i = 0; i < length; i++) {
      if (image[3 + i] === HOLE) deleteProperty(array, i);
      else array[i] = image[3 + i];
    }
    if (array.length < length) array.length = length;
    return true;
  }
  const keys = enumerableKeys(object);
  if (keys.length !== image[3]) return false;
  for (let i = 0; i < keys.length; i++) if (keys[i] !== image[4 + 3 * i]) return false;
  for (let i = 0; i < keys.length; i++) (object as Fields)[keys[i]] = image[6 + 3 * i];
  return true;
}

function defineElements(array: unknown[], image: Image): boolean {
  const keys = ownKeys(array);
  for (let i = keys.length - 1; i >= 0; i--) if (keys[i] !== "length" && !deleteProperty(array, keys[i])) return false;
  if (!defineProperty(array, "length", { __proto__: null, value: 0, writable: true } as PropertyDescriptor))
    return false;
  for (let i = 0; i < (image[2] as number); i++)
    if (image[3 + i] !== HOLE && !defineData(array, i, image[3 + i])) return false;
  array.length = image[2] as number;
  return true;
}

/** Visits the properties in the image of an object whose kind is not sealed. */
export function forEachProperty(image: Image, visit: (key: PropertyKey, descriptor: PropertyDescriptor) => void): void {
  let at = 3 + (image[2] as number);
  for (let left = image[at++] as number; left > 0; left--) {
    const key = image[at++] as PropertyKey;
    const attributes = image[at++] as number;
    const common = { enumerable: (attributes & ENUMERABLE) > 0, configurable: (attributes & CONFIGURABLE) > 0 };
    const own =
      attributes & ACCESSOR
        ? { get: image[at++], set: image[at++] }
        : { value: image[at++], writable: (attributes & WRITABLE) > 0 };
    visit(key, { __proto__: null, ...common, ...own } as object);
  }
}

/** Keys other than indices keep their order, so all from the first one out of place are deleted and defined again. */
function defineAll(object: object, kind: Kind, image: Image): boolean {
  const present = listedKeys(object, kind);
  const wanted = new SafeMap<unknown, PropertyDescriptor>();
  let inPlace = 0;
  while (inPlace < present.length && isIndex(present[inPlace])) inPlace++;
  const indices = inPlace;
  let inOrder = true;
  forEachProperty(image, (key, descriptor) => {
    if (!isIndex(key) && (inOrder &&= inPlace < present.length && present[inPlace] === key)) inPlace++;
    wanted.set(key, descriptor);
  });
  let written = true;
  for (let i = present.length - 1; i >= inPlace; i--)
    written = (deleteProperty(object, present[i]) || wanted.has(present[i])) && written;
  for (let i = 0; i < indices; i++) written = (wanted.has(present[i]) || deleteProperty(object, present[i])) && written;
  wanted.forEach((descriptor, key) => {
    if (!isCurrent(object, key as PropertyKey, descriptor))
      written = defineProperty(object, key as PropertyKey, descriptor) && written;
  });
  return written;
}

/** Redefining a built-in's property, even to the same value, makes the engine give up optimisations. */
export function isCurrent(object: object, key: PropertyKey, wanted: PropertyDescriptor): boolean {
  const now = getOwnPropertyDescriptor(object, key);
  if (!now || attributesOf(now) !== attributesOf(wanted)) return false;
  return attributesOf(now) & ACCESSOR ? now.get === wanted.get && now.set === wanted.set : is(now.value, wanted.value);
}
