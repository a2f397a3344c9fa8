/**
 * Reads the numbers and sizes in the state just decoded, under the names that the source gives them, for growth.ts to
 * compare. None of the program's code runs.
 */
import { isMap, isSet } from "node:util/types";
import type { Place } from "../../instrument/refusal.js";
import { base, HOST } from "../heap/base.js";
import { isCell, meetsProxy } from "../heap/kinds.js";
import { privatesOf } from "../heap/privates.js";
import { isLazy } from "../lazy/draw.js";
import { Closure, frameSizes } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { isObject, isView } from "../machine/primordials.js";
import { records } from "../modules/records.js";
import { capturedVariables, frameVariables, moduleVariables, type SourceVariable } from "../source/names.js";
import { placeOfSite } from "../source/places.js";

export interface Quantity {
  readonly kind: "value" | "size" | "objects";
  readonly name: string;
  /** The variable that leads to it. */
  readonly root: Place;
}

type Note = (quantity: Quantity, value: number) => void;

/** An access path from a variable to a value, such as `at.x`. */
export interface AccessPath {
  readonly name: string;
  readonly root: SourceVariable;
  readonly depth: number;
}

/** The values from which all of a state can be reached. */
export interface Roots {
  /** The sites at which frames wait, innermost first. */
  readonly sites: readonly number[];
  readonly named: readonly [unknown, AccessPath][];
  /** Temporaries, and what a built-in such as `sort` holds. Their root is the call, and has an empty name. */
  readonly unnamed: readonly [unknown, AccessPath][];
  /** The objects of the base heap that differ in this state. */
  readonly changed: ReadonlySet<object>;
}

const MOST_DEPTH = 3;
const MOST_PARTS = 32;
const MOST_VALUES_PER_STATE = 2000;
const MOST_BASE_OBJECTS = 20_000;

const pathOf = (root: SourceVariable): AccessPath => ({ name: root.name, root, depth: 0 });
export const isData = (value: unknown): value is object =>
  isObject(value) && !meetsProxy(value) && !isLazy(value) && !isView(value);

/** What an object holds. Elements and entries share one name. */
export function partsOf(object: object, path: AccessPath, most: number): [unknown, AccessPath][] {
  if (isCell(object)) return [[object.value, path]];
  const part = (suffix: string, value: unknown): [unknown, AccessPath] => [
    value,
    { name: path.depth < MOST_DEPTH ? path.name + suffix : path.name, root: path.root, depth: path.depth + 1 },
  ];
  const own = (key: PropertyKey): unknown => Reflect.getOwnPropertyDescriptor(object, key)?.value;
  if (Array.isArray(object))
    return Array.from({ length: Math.min(object.length, most) }, (_, index) => part("[…]", own(index)));
  if (isMap(object))
    return [...Map.prototype.values.call(object)].slice(0, most).map((value) => part(".get(…)", value));
  const privates = privatesOf(object) ?? {};
  const code = Closure.codeOf(object);
  return [
    ...Object.keys(object)
      .slice(0, most)
      .map((key) => part(/^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : "[…]", own(key))),
    ...Object.getOwnPropertySymbols(privates).map((key) =>
      part(key.description?.startsWith("#") ? `.${key.description}` : "[…]", privates[key]),
    ),
    ...(code ? capturedVariables(code) : []).flatMap((variable, index): [unknown, AccessPath][] =>
      variable ? [[Closure.capturedBy(object)[index], pathOf(variable)]] : [],
    ),
  ];
}

function sizeOf(value: unknown, name: string): [string, number] | undefined {
  if (typeof value === "string") return [`${name}.length`, value.length];
  if (!isData(value) || isCell(value) || typeof value === "function") return undefined;
  if (Array.isArray(value)) return [`${name}.length`, value.length];
  if (isMap(value) || isSet(value))
    return [`${name}.size`, Reflect.get(isMap(value) ? Map.prototype : Set.prototype, "size", value)];
  return [`Object.keys(${name}).length`, Object.keys(value).length];
}

export class QuantityReader {
  /** The shortest access path to each object of the base heap, from a module's variables. */
  private readonly basePaths = new Map<object, AccessPath>();

  /** All changes to the base heap must have been undone. */
  constructor() {
    for (const { instance } of records) {
      for (const variable of instance ? moduleVariables(instance.compiled) : [])
        this.basePaths.set(instance!.variables.get(variable.name)!, pathOf(variable));
    }
    for (const [object, path] of this.basePaths) {
      if (this.basePaths.size > MOST_BASE_OBJECTS) break;
      for (const [part, partPath] of isData(object) ? partsOf(object, path, 1024) : []) {
        if (isData(part) && !this.basePaths.has(part) && base.byValue.get(part)?.owner !== HOST)
          this.basePaths.set(part, partPath);
      }
    }
  }

  roots(): Roots {
    const starts: number[] = [];
    for (let at = 0; at < stack.waitingEnd; at += frameSizes[stack.waiting[at] as number]) starts.push(at);
    const sites = starts.map((at) => stack.waiting[at] as number);
    const changed = base.touched.slice(0, base.touchedCount).map(({ value }) => value);
    const named = changed.flatMap((value): [unknown, AccessPath][] =>
      this.basePaths.has(value) ? [[value, this.basePaths.get(value)!]] : [],
    );
    const unnamed: [unknown, AccessPath][] = [];
    let call: Place | undefined;
    // Outermost first, so that an object is named where it was made, and not where it was passed.
    for (const at of starts.reverse().slice(0, MOST_VALUES_PER_STATE)) {
      const site = stack.waiting[at] as number;
      const variables = frameVariables(site);
      call = placeOfSite(site)[0] ?? call;
      for (let index = 0; index < frameSizes[site] - 1; index++) {
        const [value, variable] = [stack.waiting[at + 1 + index], variables[index]];
        if (variable) named.push([value, pathOf(variable)]);
        else if (call) unnamed.push([value, pathOf({ ...call, name: "" })]);
      }
    }
    return { sites, named, unnamed, changed: new Set(changed) };
  }

  read({ sites, named, changed }: Roots, note: Note): void {
    this.readStack(sites, note);
    this.readValues([...named], changed, note);
  }

  /** Counts the frames that wait at each call. */
  private readStack(frames: readonly number[], note: Note): void {
    const counts = new Map<number, number>();
    for (const site of frames) counts.set(site, (counts.get(site) ?? 0) + 1);
    for (const [site, count] of counts) {
      const [root] = placeOfSite(site);
      if (root) note({ kind: "size", name: "the depth of this call", root }, count);
    }
  }

  private readValues(queue: [unknown, AccessPath][], changed: ReadonlySet<object>, note: Note): void {
    const met = new Set<object>();
    const objects = new Map<SourceVariable, number>();
    for (let next = 0; next < queue.length && next < MOST_VALUES_PER_STATE; next++) {
      const [value, path] = queue[next];
      const { name, root, depth } = path;
      if (isObject(value) && (!isData(value) || met.has(value) || (base.byValue.has(value) && !changed.has(value))))
        continue;
      if (depth <= MOST_DEPTH) {
        const size = sizeOf(value, name);
        if (size) note({ kind: "size", name: size[0], root }, size[1]);
        else if ((typeof value === "number" || typeof value === "bigint") && Number.isFinite(Number(value)))
          note({ kind: "value", name, root }, Number(value));
      }
      if (!isObject(value)) continue;
      met.add(value);
      if (!isCell(value)) objects.set(root, (objects.get(root) ?? 0) + 1);
      queue.push(...partsOf(value, path, MOST_PARTS));
    }
    for (const [root, count] of objects) note({ kind: "objects", name: `the objects in ${root.name}`, root }, count);
  }
}
