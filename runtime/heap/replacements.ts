/**
 * The properties of built-ins that the program has replaced or deleted. The loader needs only those put back, since
 * additions join the base heap in any case. That is far quicker than writing whole images, which counts when a polyfill
 * requires hundreds of modules.
 */
import {
  append,
  arrayPrototype,
  defineProperty,
  deleteProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  isExtensible,
  objectPrototype,
} from "../machine/primordials.js";
import { type BaseObject, restoreImage } from "./base.js";
import { forEachProperty, isCurrent, type Property } from "./image.js";
import { BOXED, ORDINARY } from "./kinds.js";

/** What such properties of a touched object were at first. */
export function replacedIn(entry: BaseObject): readonly Property[] {
  if (entry.replaced) return entry.replaced;
  const replaced: Property[] = [];
  forEachProperty(entry.original!, (key, descriptor) => {
    if (!isCurrent(entry.value, key, descriptor)) append(replaced, { key, descriptor });
  });
  return (entry.replaced = replaced);
}

/** What `Object.prototype` gains, and an element of `Array.prototype`, would show in the loader's own data. */
const mayKeepAdditions = ({ value, kind, original }: BaseObject): boolean =>
  (value === arrayPrototype
    ? arrayPrototype.length === 0
    : (kind === ORDINARY || kind === BOXED) && value !== objectPrototype) &&
  getPrototypeOf(value) === original![0] &&
  isExtensible(value);

/** For `withOriginalBuiltIns`, in the place of `restoreImage`. */
export function restoreReplaced(entry: BaseObject, undoings: (() => void)[]): void {
  if (!mayKeepAdditions(entry)) return restoreImage(entry, undoings);
  const replaced = replacedIn(entry);
  for (let i = 0; i < replaced.length; i++) {
    const { key, descriptor } = replaced[i];
    const present = getOwnPropertyDescriptor(entry.value, key);
    defineProperty(entry.value, key, descriptor);
    append(undoings, () =>
      present ? defineProperty(entry.value, key, withoutPrototype(present)) : deleteProperty(entry.value, key),
    );
  }
}

const withoutPrototype = (descriptor: PropertyDescriptor): PropertyDescriptor =>
  ({ __proto__: null, ...descriptor }) as PropertyDescriptor;
