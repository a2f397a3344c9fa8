/**
 * Finds the cells that make up the state. Each has a slot, which records what kinds of value it may hold.
 *
 * An object that a tick makes and keeps is a new one every time, so its identity cannot be a value of the state. The
 * cell that holds it gets a box instead: one lasting object of the same shape, whose fields are slots too, and into
 * which the new object is copied when the tick ends. This is exact as long as no two cells hold the object.
 */
import type { Place } from "../refusal.js";
import type { Cell, Machine } from "./machine.js";
import {
  and,
  type Condition,
  mayBePrimitive,
  objectsOf,
  Opaque,
  or,
  same,
  select,
  Term,
  termOf,
  type Value,
} from "./terms.js";

const MOST_NESTING = 6;
const MOST_SHAPES = 24;

/** What the fields of a box hold while it is not in use. No path reads them then, so it counts as no kind of value. */
const VACANT = Object.assign(termOf(undefined), { mayBePrimitive: false });

interface Box {
  readonly object: object;
  readonly fields: readonly Slot[];
}

export interface Slot {
  readonly cell: Cell;
  readonly depth: number;
  readonly objects: Set<object>;
  readonly boxes: Box[];
  mayBePrimitive: boolean;
}

const fieldsOf = (object: object): PropertyKey[] =>
  Reflect.ownKeys(object).filter((key) => !(Array.isArray(object) && key === "length"));

function haveOneShape(a: object, b: object): boolean {
  const [first, second] = [Reflect.ownKeys(a), Reflect.ownKeys(b)];
  return (
    Object.getPrototypeOf(a) === Object.getPrototypeOf(b) &&
    Array.isArray(a) === Array.isArray(b) &&
    (!Array.isArray(a) || a.length === (b as unknown[]).length) &&
    first.length === second.length &&
    first.every((key, i) => key === second[i])
  );
}

function isRecord(object: object): boolean {
  const isPlain =
    !(object instanceof Opaque) && /^\[object (Object|Array)\]$/.test(Object.prototype.toString.call(object));
  return (
    isPlain &&
    Object.isExtensible(object) &&
    Object.values(Object.getOwnPropertyDescriptors(object)).every(({ writable }) => writable)
  );
}

export class Layout {
  private readonly slots = new Map<Cell, Slot>();
  /** Whether the pass has found a new cell, or a new kind of value for one. Another pass is then needed. */
  hasGrown = false;
  private readonly boxed = new Set<object>();
  /** Objects of the set-up that start in a box, since ticks replace them with others of the same shape. */
  private readonly moved = new Set<object>();

  constructor(
    private readonly machine: Machine,
    private readonly isHeldOnce: (object: object) => boolean,
  ) {}

  /** One variable for each slot, to begin a pass with. */
  variables(): Map<Cell, Term> {
    this.hasGrown = false;
    return new Map(
      [...this.slots].map(([cell, slot]) => [
        cell,
        Object.assign(new Term("variable"), { objects: [...slot.objects], mayBePrimitive: slot.mayBePrimitive }),
      ]),
    );
  }

  /** Adds a slot for each cell that the pass has written, or in which it has found a draw of the set-up. */
  extend(): void {
    const { machine } = this;
    for (const cell of [...machine.writes.keys(), ...machine.inherited])
      if (!machine.isFresh(cell.owner) && !this.slots.has(cell)) this.addSlot(cell, 0);
  }

  /** The value of each slot at the end of the pass. */
  afterTick(): Map<Cell, Value> {
    const { machine } = this;
    return this.settle(
      (owner, key) => machine.read(owner, key),
      (object) => machine.isFresh(object) || this.boxed.has(object),
    );
  }

  /** The value of each slot at the end of the set-up. */
  atStart(): Map<Cell, Value> {
    const { size } = this.moved;
    const values = this.settle(Reflect.get, (object, slot) => {
      if (isRecord(object) && this.isHeldOnce(object) && slot.boxes.some((box) => haveOneShape(box.object, object)))
        this.moved.add(object);
      return this.moved.has(object);
    });
    if (this.moved.size > size) {
      // No run has these objects any more, so their cells are no part of the state.
      for (const slot of this.slots.values()) {
        if (this.moved.has(slot.cell.owner)) this.drop(slot);
        for (const object of this.moved) slot.objects.delete(object);
      }
      this.hasGrown = true;
    }
    return values;
  }

  private drop({ cell, boxes }: Slot): void {
    this.slots.delete(cell);
    for (const { fields } of boxes) for (const field of fields) this.drop(field);
  }

  private addSlot(cell: Cell, depth: number): Slot {
    const slot = { cell, depth, objects: new Set<object>(), boxes: [], mayBePrimitive: false };
    this.slots.set(cell, slot);
    this.hasGrown = true;
    return slot;
  }

  private settle(
    read: (owner: object, key: PropertyKey) => Value,
    isMovable: (object: object, slot: Slot) => boolean,
  ): Map<Cell, Value> {
    const values = new Map<Cell, Value>();
    const held = new Map<object, Condition>();
    const store = (slot: Slot, value: Value, place: Place): void => {
      const contents = new Map<Slot, Value>();
      const kept = new Set<object>();
      let stored = value;
      for (const object of objectsOf(value)) {
        if (!isMovable(object, slot)) {
          kept.add(object);
          continue;
        }
        this.machine.place = () => place;
        const [box, isHeld] = [this.boxFor(slot, object), same(value, object)];
        const isShared = and(held.get(object) ?? false, isHeld);
        if (isShared === true) this.machine.refuse("an object that a tick makes and keeps in two places");
        this.machine.faultIf(isShared, "an object that a tick makes and keeps in two places");
        held.set(object, or(held.get(object) ?? false, isHeld));
        for (const field of box.fields)
          contents.set(
            field,
            select(isHeld, read(object, field.cell.key), contents.has(field) ? contents.get(field) : VACANT),
          );
        stored = select(isHeld, box.object, stored);
        kept.add(box.object);
      }
      values.set(slot.cell, stored);
      this.hasGrown ||=
        [...kept].some((object) => !slot.objects.has(object)) || (mayBePrimitive(value) && !slot.mayBePrimitive);
      for (const object of kept) slot.objects.add(object);
      slot.mayBePrimitive ||= mayBePrimitive(value);
      for (const { fields } of slot.boxes)
        for (const field of fields) store(field, contents.has(field) ? contents.get(field) : VACANT, place);
    };
    for (const slot of [...this.slots.values()])
      if (slot.depth === 0) store(slot, read(slot.cell.owner, slot.cell.key), slot.cell.place);
    return values;
  }

  private boxFor(slot: Slot, object: object): Box {
    const { machine } = this;
    const prototype = Object.getPrototypeOf(object) as object | null;
    if (!isRecord(object) || (prototype && machine.isFresh(prototype)))
      machine.refuse(
        `${object instanceof Opaque ? object.description : "a function or accessor"} that is kept across step()`,
      );
    const known = slot.boxes.find((box) => haveOneShape(box.object, object));
    if (known) return known;
    if (slot.depth >= MOST_NESTING || slot.boxes.length >= MOST_SHAPES)
      machine.refuse("a structure that grows from tick to tick");
    const empty = Array.isArray(object) ? new Array<unknown>(object.length) : (Object.create(prototype) as object);
    const fields = fieldsOf(object).map((key) => {
      Object.defineProperty(empty, key, { ...Object.getOwnPropertyDescriptor(object, key), value: undefined });
      return this.addSlot(machine.cellOf(empty, key), slot.depth + 1);
    });
    this.boxed.add(empty);
    this.hasGrown = true;
    slot.boxes.push({ object: empty, fields });
    return slot.boxes.at(-1)!;
  }
}
