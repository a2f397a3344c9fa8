/**
 * Names the arrays of a suspended program by how they are reached, so that the same one can be found in another state.
 * A path leads only through what the program itself can hold, since the runtime reads its own lists without guards.
 */
import { base, touch } from "../heap/base.js";
import { Cursor } from "../heap/cursor.js";
import { kindOf, ORDINARY, proxies } from "../heap/kinds.js";
import { isLazy } from "../lazy/draw.js";
import { Cell } from "../machine/code.js";
import { machine } from "../machine/machine.js";
import {
  arrayPrototype,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  inheritance,
  isArray,
  isObject,
} from "../machine/primordials.js";
import { records } from "../modules/records.js";
import { isOwn } from "../source/places.js";
import { heldByFrames, slotAt } from "../states/held.js";

export interface ListPath {
  /** A position in the frames, or a variable of a module. */
  readonly root: number | Cell;
  readonly keys: readonly string[];
}

const LONGEST_LIST = 256;
const MOST_KEYS = 4;
const MOST_OBJECTS = 256;

/** Otherwise an array may have accessors, or be a proxy. */
const areListsPlain = (): boolean => !machine.mayBeIrregular && !proxies.any && !inheritance.isExposed;

const ownValue = (holder: object, key: string): unknown => getOwnPropertyDescriptor(holder, key)?.value;

const rootValue = (root: ListPath["root"]): unknown => (typeof root === "number" ? slotAt(root) : root);

/** The plain array at the end of a path, if there is one. It has passed the write barrier. */
export function writableListAt({ root, keys }: ListPath): unknown[] | undefined {
  if (!areListsPlain()) return undefined;
  let value = rootValue(root);
  for (let i = 0; i < keys.length; i++) value = isObject(value) ? ownValue(value, keys[i]) : undefined;
  if (!isArray(value) || getPrototypeOf(value) !== arrayPrototype) return undefined;
  touch(value);
  return base.byValue.get(value)?.trusted === false ? undefined : value;
}

const moduleRoots = (): Cell[] =>
  records.flatMap((record) => (isOwn(record) && record.instance ? [...record.instance.variables.values()] : []));

function keysOf(object: object): string[] {
  if (object instanceof Cell) return ["value"];
  if (object instanceof Cursor) return ["source"];
  const isData = isArray(object) ? object.length <= LONGEST_LIST : !isLazy(object) && kindOf(object) === ORDINARY;
  return isData ? Object.keys(object) : [];
}

/** The arrays that the state just decoded holds or has changed, each with a shortest path. */
export function findLists(leastLength: number): [ListPath, unknown[]][] {
  if (!areListsPlain()) return [];
  const found = new Map<object, ListPath>();
  const visit = (value: unknown, path: ListPath): void => {
    if (typeof value === "object" && value && !found.has(value) && found.size < MOST_OBJECTS) found.set(value, path);
  };
  for (const root of [...heldByFrames().keys(), ...moduleRoots()]) visit(rootValue(root), { root, keys: [] });
  for (const [object, { root, keys }] of found)
    for (const key of keys.length < MOST_KEYS ? keysOf(object) : [])
      visit(ownValue(object, key), { root, keys: [...keys, key] });
  const fits = (list: unknown[]): boolean =>
    list.length >= leastLength && list.length <= LONGEST_LIST && base.byValue.get(list)?.touched !== false;
  return [...found].flatMap(([list, path]): [ListPath, unknown[]][] =>
    isArray(list) && fits(list) && writableListAt(path) ? [[path, list]] : [],
  );
}
