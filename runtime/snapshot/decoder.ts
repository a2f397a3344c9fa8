/**
 * Rebuilds the suspended program from the bytes of encoder.ts. Earlier changes to the base heap must be undone first.
 */
import { Shared } from "../dice/shared.js";
import { LONG_LIST } from "../decks/looked-at.js";
import type { Die } from "../dice/die.js";
import type { Linear } from "../exact/linear.js";
import type { Range } from "../exact/range.js";
import { base, type BaseObject, touchEntry } from "../heap/base.js";
import { Cursor, seekInCollection, Walk } from "../heap/cursor.js";
import { buryMarked, DEAD } from "../heap/dead.js";
import { HOLE, type Image, isRegular, writeImage } from "../heap/image.js";
import { ARRAY, CLOSURE, type Kind, kinds, nativePrototypes, ORDINARY } from "../heap/kinds.js";
import { resetPrivates } from "../heap/privates.js";
import { Draw, Operation, type Source, type Tie, Variable } from "../lazy/draw.js";
import { Joint, type Law } from "../lazy/joint.js";
import { EXACT, Rounding } from "../lazy/rounding.js";
import { Cell, Closure, codes } from "../machine/code.js";
import { stack } from "../machine/frames.js";
import { machine } from "../machine/machine.js";
import {
  type AnyFunction,
  append,
  apply,
  copyOf,
  create,
  defineData,
  getPrototypeOf,
  newSymbol,
  objectPrototype,
  registeredSymbol,
  toBigInt,
} from "../machine/primordials.js";
import type { Reader } from "./bytes.js";
import { dieFrom, fromTuple } from "./composites.js";
import { Body, drawParts, Other, Special, strings, Tag } from "./format.js";
import { readDouble, smallOfWord } from "./numbers.js";
import { Shape, shapes } from "./shapes.js";

const { fromCharCode } = String;

/** A plain object is known by its shape. */
type Decoded = Exclude<Body, Body.Object> | Kind | Shape;

export class Decoder {
  /** How many lazy draws have been read so far. */
  variables = 0;
  private readonly met: unknown[] = [];
  private readonly bodies: Decoded[] = [];
  private count = 0;
  private deadElements = 0;
  private decodedVariables: Variable[] = [];
  /** Work that must wait until plain objects are filled: it may put setters in their way, or iterate over them. */
  private images: [object, Kind, Image, boolean][] = [];
  private cursors: Cursor[] = [];

  constructor(private readonly input: Reader) {}

  private rounding(): Rounding {
    if (this.input.word() === 0) return EXACT;
    // A draw that has cancelled out has no variable to be counted by.
    this.variables++;
    const number = (): number => this.value() as number;
    return new Rounding(number(), number(), number(), this.value() as string, this.list());
  }

  state(): void {
    const { input, variables } = this;
    this.count = this.deadElements = 0;
    if (this.decodedVariables.length > 0) this.decodedVariables = [];
    stack.height = input.word();
    this.values(stack.waiting, (stack.waitingEnd = input.word()));
    for (let id = input.word(); id > 0; id = input.word()) this.change(base.byId[id - 1]);
    for (let i = 0; i < this.count; i++) this.body(this.met[i] as object, this.bodies[i]);
    if (this.decodedVariables.length > 0) this.joints();
    machine.holdsManyLazy = this.variables - variables >= LONG_LIST && !machine.plan.keepsElements;
    if (this.images.length > 0 || this.cursors.length > 0) this.finish();
  }

  /** See `savedJoints`. */
  private joints(): void {
    const { input } = this;
    for (let count = input.word(); count > 0; count = input.word()) {
      const law = Shared.withId<Law>(input.word());
      const members: Variable[] = [];
      while (members.length < count) append(members, this.decodedVariables[input.word()]);
      new Joint(members, law).bind();
    }
  }

  /** For when some of the objects that were decoded have joined the base heap. */
  forgetObjects(): void {
    this.count = 0;
  }

  /** How an object was decoded, if it had this number. */
  bodyOf(object: object, number: number): Decoded | undefined {
    return number < this.count && this.met[number] === object ? this.bodies[number] : undefined;
  }

  /** Visits the cells, arrays and objects of the last state that have only such properties as assignment makes. */
  forEachPlain(visit: (object: object) => void): void {
    for (let i = 0; i < this.count; i++) {
      const body = this.bodies[i];
      if (body instanceof Shape || body === Body.Cell || body === Body.Array || body === Body.Instance)
        visit(this.met[i] as object);
    }
  }

  private finish(): void {
    const { images, cursors } = this;
    this.images = [];
    this.cursors = [];
    for (let i = 0; i < images.length; i++) {
      writeImage(images[i][0], images[i][1], images[i][2], images[i][3]);
      if (this.deadElements > 0 && images[i][1] === ARRAY && images[i][3]) buryMarked(images[i][0] as unknown[]);
    }
    for (let i = 0; i < cursors.length; i++) seekInCollection(cursors[i], cursors[i].index);
  }

  private change(entry: BaseObject): void {
    touchEntry(entry);
    const { kind, original } = entry;
    const image = copyOf(original!);
    image.length = this.input.word();
    for (let at = -1, gap = this.input.word(); gap > 0; gap = this.input.word()) image[(at += gap)] = this.value();
    const wasRegular = !kind!.sealed && isRegular(original!);
    // A change of prototype needs the slow way too.
    const staysRegular = wasRegular && isRegular(image) && image[0] === original![0];
    if (wasRegular && !staysRegular) machine.mayBeIrregular = true;
    append(this.images, [entry.value, kind!, image, staysRegular]);
  }

  private meet<T>(value: T, body: Decoded): T {
    this.met[this.count] = value;
    this.bodies[this.count++] = body;
    return value;
  }

  value(): unknown {
    const word = this.input.word();
    return (word & 1) === 0 ? smallOfWord(word) : this.tagged(word);
  }

  /** A hot loop, so it reads the commonest integers itself, with its position in a local. */
  private values(into: unknown[], count: number): void {
    const { input } = this;
    const { bytes } = input;
    let { at } = input;
    for (let i = 0; i < count; i++) {
      let word = bytes[at];
      if (word < 128) at += 1;
      else if (bytes[at + 1] < 128) {
        word = (word & 127) | (bytes[at + 1] << 7);
        at += 2;
      } else {
        input.at = at;
        word = input.word();
        at = input.at;
      }
      if ((word & 1) === 0) into[i] = smallOfWord(word);
      else {
        input.at = at;
        const value = this.tagged(word);
        at = input.at;
        if (value !== HOLE) into[i] = value;
      }
    }
    input.at = at;
  }

  private tagged(word: number): unknown {
    const payload = word >>> 4;
    switch (((word >>> 1) & 7) as Tag) {
      case Tag.Special:
        return this.special(payload);
      case Tag.String:
        return strings.items[payload];
      case Tag.Base:
        return base.byId[payload].value;
      case Tag.Seen:
        return this.met[payload];
      case Tag.Cell:
        return this.meet(new Cell(undefined), Body.Cell);
      case Tag.Array:
        return this.meet([], Body.Array);
      case Tag.Object:
        return this.meet(shapes[payload].builder.make(), shapes[payload]);
      case Tag.Other:
        return this.other(payload);
    }
  }

  private special(special: Special): unknown {
    switch (special) {
      case Special.Undefined:
        return undefined;
      case Special.Null:
        return null;
      case Special.False:
        return false;
      case Special.True:
        return true;
      case Special.Hole:
        return HOLE;
      case Special.Dead:
        this.deadElements++;
        return DEAD;
      case Special.Text:
        return this.characters();
      case Special.BigInt:
        return toBigInt(this.characters());
      case Special.RegisteredSymbol:
        return registeredSymbol(this.value() as string);
      case Special.Double:
        return readDouble(this.input);
    }
  }

  private characters(): string {
    let text = "";
    for (let left = this.input.word(); left > 0; left--) text += fromCharCode(this.input.word());
    return text;
  }

  private list(): never[] {
    const values: unknown[] = [];
    for (let left = this.input.word(); left > 0; left--) append(values, this.value());
    return values as never[];
  }

  private other(other: Other): unknown {
    const { input } = this;
    switch (other) {
      case Other.Instance:
        return this.meet(create(this.value() as object | null), Body.Instance);
      case Other.Symbol:
        return this.meet(newSymbol(this.value() as string | undefined), Body.None);
      case Other.Draw:
        return this.meet(
          new Draw(this.value() as Source, drawParts.items[input.word()] as Linear, this.rounding()),
          Body.None,
        );
      case Other.Variable:
        return this.variable();
      case Other.Die:
        this.variables++;
        return this.meet(dieFrom(input.word(), input.word()), Body.Die);
      case Other.Fact:
        return this.meet(this.value(), Body.None);
      case Other.Tuple:
        this.variables++;
        return fromTuple(input.word(), this.list());
      case Other.Operation:
        return this.meet(
          new Operation(input.word(), this.list(), this.value() as number, this.value() as number),
          Body.None,
        );
      case Other.Closure:
      case Other.Constructor: {
        const closure = this.meet(apply(codes[input.word()].make, undefined, this.list()) as AnyFunction, Body.None);
        if (other === Other.Constructor) this.meet(closure.prototype, Body.None);
        return closure;
      }
      case Other.Cursor: {
        const seeds = this.list();
        return this.meet(new Cursor(seeds[0], seeds[1], seeds[2]), Body.Cursor);
      }
      default: {
        const kind = kinds[other - Other.FirstKind];
        return this.meet(kind.make(this.list()), kind);
      }
    }
  }

  private variable(): Variable {
    this.variables++;
    const range = drawParts.items[this.input.word()] as Range;
    const flags = this.input.word();
    const variable = this.meet(new Variable(range, machine.epoch - (flags & 1)), Body.None);
    append(this.decodedVariables, variable);
    if (flags & 2) variable.tie = this.value() as Tie;
    if (flags & 4) variable.origin = this.value() as Cell;
    return variable;
  }

  private body(object: object, body: Decoded): void {
    if (body instanceof Shape) return body.builder.fill(object, this);
    switch (body) {
      case Body.None:
        return;
      case Body.Cell:
        return void ((object as Cell).value = this.value());
      case Body.Array:
        return this.elements(object as unknown[]);
      case Body.Instance:
        return this.instance(object);
      case Body.Die:
        return this.die(object as Die);
      case Body.Cursor:
        return this.cursor(object as Cursor);
      default: {
        const image = this.list();
        if (body === CLOSURE) Closure.alter(object);
        // Unless it has a native prototype, the encoder's fast path would mistake this object for a regular one.
        else if (body === ARRAY || body === ORDINARY || (!body.sealed && !nativePrototypes.get(image[0])))
          machine.mayBeIrregular = true;
        append(this.images, [object, body, image, false]);
      }
    }
  }

  private die(die: Die): void {
    die.doubt = this.value() as number;
    die.deck = this.value() as Die["deck"];
    die.spent = this.value() as Die["spent"];
    this.values(die.facts, this.input.word());
  }

  private elements(array: unknown[]): void {
    const { deadElements } = this;
    const length = this.input.word();
    this.values(array, length);
    if (array.length < length) array.length = length;
    if (this.deadElements > deadElements) buryMarked(array);
  }

  /** Assignment is quickest, but an inherited property of the same name could get in its way. */
  private fields(object: Record<string, unknown>): void {
    for (let left = this.input.word(); left > 0; left--) {
      const key = this.value() as string;
      if (key in object) defineData(object, key, this.value());
      else object[key] = this.value();
    }
  }

  private instance(object: object): void {
    const shape = this.input.word() - 1;
    if (shape >= 0) shapes[shape].builder.define(object, this);
    else this.fields(object as Record<string, unknown>);
    const count = this.input.word();
    if (count === 0) return;
    const privates = resetPrivates(object);
    for (let i = 0; i < count; i++) privates[this.value() as symbol] = this.value();
    if (getPrototypeOf(object) === objectPrototype) machine.mayBeIrregular = true;
  }

  private cursor(cursor: Cursor): void {
    const state = this.list();
    cursor.done = state[0];
    cursor.index = state[1];
    cursor.iterator = state[2];
    if (cursor.walk === Walk.Collection) append(this.cursors, cursor);
  }
}
