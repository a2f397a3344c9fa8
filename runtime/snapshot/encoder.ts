/**
 * Takes a snapshot: writes the suspended program as bytes, from which decoder.ts can rebuild it.
 *
 * The search merges two states only if their bytes are equal, so the bytes must be canonical: they may depend on what
 * the program can observe, but not on addresses or on the order in which objects were made. The encoder therefore walks
 * the heap breadth first, as Cheney's copying collector does, and numbers objects in the order met. The roots are the
 * frames, and then the changes to the base heap in the order of its numbers. An object that is met again is written as
 * its number, which keeps aliasing and cycles. Garbage is never met, so it does not tell states apart.
 *
 * The format is in format.ts. Plain objects, arrays and cells have short encodings, and most others are written as
 * images (heap/image.ts). An object whose state cannot be read is opaque, and a state that holds one has no snapshot.
 */
import { isProxy } from "node:util/types";
import { withoutLookedAt } from "../decks/looked-at.js";
import { Die, Fact } from "../dice/die.js";
import { base, type BaseObject } from "../heap/base.js";
import { Cursor, positionInCollection, Walk } from "../heap/cursor.js";
import { DEAD } from "../heap/dead.js";
import { checkRegular, HOLE, type Image, readImage, sameImages, SURELY_DENSE } from "../heap/image.js";
import { ARRAY, isPlainChain, type Kind, kindOf, kinds, ORDINARY, proxies } from "../heap/kinds.js";
import { privatesOf } from "../heap/privates.js";
import { isComposite } from "../lazy/composite.js";
import { Draw, linearOf, Operation, roundingOf, sourceOf, Variable } from "../lazy/draw.js";
import { EXACT, type Rounding } from "../lazy/rounding.js";
import { Cell, Closure } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { Op } from "../machine/instructions.js";
import { machine } from "../machine/machine.js";
import {
  type AnyFunction,
  append,
  arrayPrototype,
  getOwnPropertyDescriptor,
  getOwnPropertySymbols,
  getPrototypeOf,
  getterOf,
  hasOwn,
  is,
  isArray,
  isExtensible,
  keyFor,
  keys as enumerableKeys,
  objectPrototype,
  ownKeys,
  SafeMap,
  SafeWeakMap,
  toObject,
  uncurry,
} from "../machine/primordials.js";
import { areSameEnums, areTraced, isTracedEnum, isTracer, recording, test } from "../machine/tracers.js";
import type { Writer } from "./bytes.js";
import { savedComposite, savedFact, savedTie, Tuple } from "./composites.js";
import type { Decoder } from "./decoder.js";
import { Body, drawParts, idOfString, Other, Special, Tag, wordOfTag } from "./format.js";
import { savedJoints } from "./joints.js";
import { isSmall, wordOfSmall } from "./numbers.js";
import { EMPTY_SHAPE, Shape, shapeOf } from "./shapes.js";

const charCodeAt = uncurry(String.prototype.charCodeAt);
const descriptionOf = getterOf(Symbol.prototype, "description");
const drawPartIds = new SafeWeakMap<object, number>();
/** Up to here a scan finds an object faster than a map does. */
const FEW = 24;

export class Encoder {
  /** An object whose state cannot be read, if the last state had one. Its bytes are then of no use. */
  opaque: object | undefined = undefined;
  /** Told of each tracer, which takes no bytes. */
  onTracer: ((tracer: object) => void) | undefined = undefined;
  /** The first `count` entries are the objects met so far, by number, and how to write the contents of each. */
  private readonly met: unknown[] = [];
  private readonly bodies: (Body | Kind)[] = [];
  private count = 0;
  private readonly numbers = new SafeMap<unknown, number>();
  private variables: Variable[] = [];
  private readonly objectPrototype = base.byValue.get(objectPrototype)!;

  /** `decoder` is the one that built the heap which this will write. Changes to what `omits` accepts are left out. */
  constructor(
    private readonly out: Writer,
    private readonly decoder: Decoder,
    private readonly omits?: (entry: BaseObject) => boolean,
  ) {}

  state(): void {
    this.heap();
    if (this.variables.length === 0) return;
    const words = machine.joints ? savedJoints(this.variables) : [];
    for (let i = 0; i < words.length; i++) this.out.word(words[i]);
    this.out.word(0);
  }

  /** Whether the last state held an object, which must be outside the base heap. */
  hasMet(object: object): boolean {
    return this.numberOf(object) >= 0;
  }

  private heap(): void {
    if (this.variables.length > 0) this.variables = [];
    if (this.count > FEW) this.numbers.clear();
    this.count = 0;
    this.opaque = undefined;
    const { out } = this;
    out.word(stack.height);
    const { saved, savedEnd, waiting, waitingStart, waitingEnd } = stack;
    out.word(savedEnd + waitingEnd - waitingStart);
    this.values(saved, 0, savedEnd);
    this.values(waiting, waitingStart, waitingEnd);
    if (base.touchedCount > 0) this.changes();
    out.word(0);
    for (let i = 0; i < this.count && !this.opaque; i++) this.body(this.met[i] as object, this.bodies[i]);
  }

  /** Sorts the changed objects by number first, so that the order of the writes does not show in the bytes. */
  private changes(): void {
    const { touched } = base;
    for (let i = 1; i < base.touchedCount; i++) {
      const entry = touched[i];
      let j = i;
      for (; j > 0 && touched[j - 1].id > entry.id; j--) touched[j] = touched[j - 1];
      touched[j] = entry;
    }
    for (let i = 0; i < base.touchedCount; i++) if (!this.omits?.(touched[i])) this.change(touched[i]);
  }

  /** The new length of the object's image, then each place at which it differs from the original. */
  private change(entry: BaseObject): void {
    const image = entry.read();
    const original = entry.original!;
    if (recording.active) settleUnchanged(image, original);
    if (sameImages(image, original)) return;
    this.out.word(entry.id + 1);
    this.out.word(image.length);
    for (let i = 0, last = -1; i < image.length; i++) {
      if (i < original.length && is(image[i], original[i])) continue;
      this.out.word(i - last);
      this.value(image[i]);
      last = i;
    }
    this.out.word(0);
  }

  private tag(tag: Tag, payload: number): void {
    this.out.word(wordOfTag(tag, payload));
  }

  value(value: unknown): void {
    if (isSmall(value)) this.out.word(wordOfSmall(value));
    else this.other(value);
  }

  /** A hot loop, so it writes the commonest integers itself, with its position in a local. */
  private values(list: readonly unknown[], from: number, to: number): void {
    const { out } = this;
    let bytes = out.reserve(2 * (to - from));
    let at = out.length;
    for (let i = from; i < to; i++) {
      const value = list[i];
      const word = isSmall(value) ? wordOfSmall(value) : 1 << 14;
      if (word < 1 << 7) bytes[at++] = word;
      else if (word < 1 << 14) {
        bytes[at++] = word | 128;
        bytes[at++] = word >> 7;
      } else {
        out.length = at;
        this.value(value === undefined && !hasOwn(list, i) ? HOLE : value);
        bytes = out.reserve(2 * (to - i));
        at = out.length;
      }
    }
    out.length = at;
  }

  private other(value: unknown): void {
    if (typeof value === "number") this.out.number(value);
    else if (typeof value === "object") {
      if (value === null) this.tag(Tag.Special, Special.Null);
      else if (!this.writeAsDecoded(value) && !this.writeReference(value)) this.object(value);
    } else if (typeof value === "string") this.string(value);
    else if (typeof value === "boolean") this.tag(Tag.Special, value ? Special.True : Special.False);
    else if (value === undefined) this.tag(Tag.Special, Special.Undefined);
    else if (typeof value === "function") {
      if (!this.writeReference(value)) this.closure(value as AnyFunction);
    } else if (typeof value === "symbol") this.symbol(value);
    else {
      this.tag(Tag.Special, Special.BigInt);
      this.characters(`${value as bigint}`);
    }
  }

  private string(text: string): void {
    const id = idOfString(text);
    if (id >= 0) return this.tag(Tag.String, id);
    this.tag(Tag.Special, Special.Text);
    this.characters(text);
  }

  private characters(text: string): void {
    this.out.word(text.length);
    for (let i = 0; i < text.length; i++) this.out.word(charCodeAt(text, i) as number);
  }

  private symbol(symbol: symbol): void {
    if (symbol === HOLE) return this.tag(Tag.Special, Special.Hole);
    if (symbol === DEAD) return this.tag(Tag.Special, Special.Dead);
    if (this.writeReference(symbol)) return;
    const key = keyFor(symbol);
    if (key === undefined) this.tag(Tag.Other, Other.Symbol);
    else this.tag(Tag.Special, Special.RegisteredSymbol);
    this.value(descriptionOf(symbol));
    if (key === undefined) this.meet(symbol, Body.None);
  }

  private numberOf(value: unknown): number {
    if (this.count > FEW) return this.numbers.get(value) ?? -1;
    for (let i = 0; i < this.count; i++) if (this.met[i] === value) return i;
    return -1;
  }

  /**
   * A shortcut. Most objects come up in the order in which they were decoded, and so are known to be outside the
   * base heap, and to be of the same kind still.
   */
  private writeAsDecoded(object: object): boolean {
    const body = machine.mayBeIrregular ? undefined : this.decoder.bodyOf(object, this.count);
    if (body === undefined || this.numberOf(object) >= 0) return false;
    if (body instanceof Shape) this.plain(object);
    else if (body === Body.Cell) this.begin(Tag.Cell, 0, object, Body.Cell);
    else if (body === Body.Array && (object as unknown[]).length <= SURELY_DENSE)
      this.begin(Tag.Array, 0, object, Body.Array);
    else return false;
    return true;
  }

  /** Writes a reference, if the value has a number already. */
  private writeReference(value: unknown): boolean {
    const number = this.numberOf(value);
    const entry = number < 0 ? base.byValue.get(value) : undefined;
    if (number >= 0) this.tag(Tag.Seen, number);
    else if (entry) this.tag(Tag.Base, entry.id);
    return number >= 0 || entry !== undefined;
  }

  private meet(value: unknown, body: Body | Kind): void {
    this.met[this.count] = value;
    this.bodies[this.count++] = body;
    if (this.count > FEW) for (let i = this.numbers.size; i < this.count; i++) this.numbers.set(this.met[i], i);
  }

  private begin(tag: Tag, payload: number, object: object, body: Body): void {
    this.tag(tag, payload);
    this.meet(object, body);
  }

  private object(object: object): void {
    if (isTracer(object)) return this.onTracer!(object);
    if (proxies.any && isProxy(object)) return this.general(object);
    if (isComposite(object)) return this.value(savedComposite(object));
    const prototype = getPrototypeOf(object);
    if (prototype === Cell.prototype) return this.begin(Tag.Cell, 0, object, Body.Cell);
    if (isArray(object)) {
      const trusted = !machine.mayBeIrregular && prototype === arrayPrototype && object.length <= SURELY_DENSE;
      return trusted || checkRegular(object, ARRAY)
        ? this.begin(Tag.Array, 0, object, Body.Array)
        : this.general(object);
    }
    // The test of `constructor` rules out a function's prototype, which is irregular without `mayBeIrregular`.
    if (prototype === objectPrototype && !machine.mayBeIrregular && object.constructor === toObject)
      return this.plain(object);
    if (prototype === Draw.prototype) return this.draw(object as Draw);
    if (prototype === Variable.prototype) return this.variable(object as Variable);
    if (prototype === Operation.prototype) return this.operation(object as Operation);
    if (prototype === Tuple.prototype) return this.tuple(object as Tuple);
    if (prototype === Die.prototype) return this.die(object as Die);
    if (prototype === Fact.prototype) return this.fact(object as Fact);
    if (prototype === Cursor.prototype) return this.cursor(object as Cursor);
    const trusted = !machine.mayBeIrregular && !hasOwn(object, "constructor") && isPlainChain(prototype);
    if (!trusted && !(kindOf(object) === ORDINARY && checkRegular(object, ORDINARY))) return this.general(object);
    if (prototype === objectPrototype && !privatesOf(object)) return this.plain(object);
    this.instance(object, prototype);
  }

  /** `for…in` is the quickest way through an object, as long as it inherits nothing that is enumerable. */
  private plain(object: object): void {
    let shape: Shape | undefined = EMPTY_SHAPE;
    for (const key in object) shape = shape?.plus(key);
    if (shape && !this.objectPrototype.touched) this.begin(Tag.Object, shape.id, object, Body.Object);
    else this.instance(object, objectPrototype);
  }

  private instance(object: object, prototype: object | null): void {
    this.tag(Tag.Other, Other.Instance);
    this.value(prototype);
    this.meet(object, Body.Instance);
  }

  private general(object: object): void {
    const kind = kindOf(object);
    if (!kind) {
      this.opaque = object;
      return;
    }
    let index = 0;
    while (kinds[index] !== kind) index++;
    this.tag(Tag.Other, Other.FirstKind + index);
    this.list(kind.seeds?.(object as never) ?? []);
    this.meet(object, kind);
  }

  private list(values: readonly unknown[]): void {
    this.out.word(values.length);
    this.values(values, 0, values.length);
  }

  private closure(closure: AnyFunction): void {
    const code = Closure.codeOf(closure);
    if (!code || Closure.isAltered(closure)) return this.general(closure);
    const prototype = hasOwn(closure, "prototype") ? (closure.prototype as object) : undefined;
    if (prototype && (this.numberOf(prototype) >= 0 || !isUntouchedPrototype(prototype, closure)))
      return this.general(closure);
    this.tag(Tag.Other, prototype ? Other.Constructor : Other.Closure);
    this.out.word(code.id);
    this.list(Closure.capturedBy(closure));
    this.meet(closure, Body.None);
    if (prototype) this.meet(prototype, Body.None);
  }

  private drawPart(part: { key: string }): void {
    if (!drawPartIds.has(part)) drawPartIds.set(part, drawParts.find(part.key) ?? drawParts.add(part.key, part));
    this.out.word(drawPartIds.get(part)!);
  }

  private draw(draw: Draw): void {
    this.tag(Tag.Other, Other.Draw);
    this.value(sourceOf(draw));
    this.drawPart(linearOf(draw));
    this.rounding(roundingOf(draw));
    this.meet(draw, Body.None);
  }

  private rounding(rounding: Rounding): void {
    this.out.word(rounding === EXACT ? 0 : 1);
    if (rounding === EXACT) return;
    this.value(rounding.baseAbsolute);
    this.value(rounding.baseRelative);
    this.value(rounding.shift);
    this.value(rounding.operation);
    this.list(rounding.operands);
  }

  private variable(variable: Variable): void {
    this.begin(Tag.Other, Other.Variable, variable, Body.None);
    append(this.variables, variable);
    this.drawPart(variable.untiedRange);
    this.out.word((variable.epoch === machine.epoch ? 0 : 1) + (variable.tie ? 2 : 0) + (variable.origin ? 4 : 0));
    if (variable.tie) this.value(savedTie(variable.tie));
    if (variable.origin) this.value(variable.origin);
  }

  private tuple({ kind, values }: Tuple): void {
    this.tag(Tag.Other, Other.Tuple);
    this.out.word(kind);
    this.list(values);
  }

  private die(die: Die): void {
    this.begin(Tag.Other, Other.Die, die, Body.Die);
    this.out.word(die.weights.id);
    this.out.word(die.epoch === machine.epoch ? 0 : 1);
  }

  private dieContents({ doubt, deck, spent, facts }: Die): void {
    this.value(doubt);
    this.value(deck);
    this.value(spent);
    this.list(facts);
  }

  private fact(fact: Fact): void {
    this.tag(Tag.Other, Other.Fact);
    this.value(savedFact(fact));
    this.meet(fact, Body.None);
  }

  private operation(operation: Operation): void {
    this.tag(Tag.Other, Other.Operation);
    this.out.word(operation.operator);
    this.list(operation.operands);
    this.value(operation.first);
    this.value(operation.second);
    this.meet(operation, Body.None);
  }

  private cursor(cursor: Cursor): void {
    this.tag(Tag.Other, Other.Cursor);
    this.list([cursor.walk, cursor.source, cursor.method]);
    this.meet(cursor, Body.Cursor);
  }

  private body(object: object, body: Body | Kind): void {
    switch (body) {
      case Body.None:
        return;
      case Body.Cell:
        return this.value((object as Cell).value);
      case Body.Array:
        return this.list(
          machine.hasPaused && !machine.plan.keepsElements
            ? withoutLookedAt(object as unknown[])
            : (object as unknown[]),
        );
      case Body.Object:
        for (const key in object) this.value((object as Record<string, unknown>)[key]);
        return;
      case Body.Instance:
        return this.members(object);
      case Body.Die:
        return this.dieContents(object as Die);
      case Body.Cursor: {
        const cursor = object as Cursor;
        const inCollection = cursor.walk === Walk.Collection;
        return this.list([
          cursor.done,
          inCollection && !cursor.done ? positionInCollection(cursor) : cursor.index,
          inCollection ? undefined : cursor.iterator,
        ]);
      }
      default:
        return this.list(readImage(object, body));
    }
  }

  /** Writes an instance's properties, then its private members. The first word is its shape plus one, or 0 for none. */
  private members(object: object): void {
    const keys = enumerableKeys(object);
    const shape = shapeOf(keys);
    this.out.word(shape ? shape.id + 1 : 0);
    if (shape) shape.builder.write(object, this);
    else this.fields(object, keys);
    const privates = privatesOf(object);
    if (privates) this.fields(privates, getOwnPropertySymbols(privates));
    else this.out.word(0);
  }

  private fields(object: object, keys: readonly PropertyKey[]): void {
    this.out.word(keys.length);
    for (let i = 0; i < keys.length; i++) {
      this.value(keys[i]);
      this.value((object as Record<PropertyKey, unknown>)[keys[i]]);
    }
  }
}

/**
 * Only values that differ from the original are written. For a tracer that depends on its value, so the comparison is
 * recorded as a test, and a tracer that equals the original is replaced by it.
 */
function settleUnchanged(image: Image, original: Image): void {
  for (let i = 0; i < image.length && i < original.length; i++) {
    const isSame = isTracedEnum(image[i])
      ? areSameEnums(image[i], original[i])
      : areTraced(image[i], original[i]) && test(Op.Same, image[i], original[i]);
    if (isSame) image[i] = original[i];
  }
}

function isUntouchedPrototype(prototype: object, closure: AnyFunction): boolean {
  const link = getOwnPropertyDescriptor(prototype, "constructor");
  return (
    link?.value === closure &&
    link.writable! &&
    link.configurable! &&
    !link.enumerable &&
    ownKeys(prototype).length === 1 &&
    getPrototypeOf(prototype) === objectPrototype &&
    isExtensible(prototype) &&
    !privatesOf(prototype)
  );
}
