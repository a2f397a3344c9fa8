/**
 * Runs all paths of a piece of code at once.
 *
 * A path has a guard, the condition under which a run takes it, and the writes made along it. The heap is made of real
 * objects, and a read looks at the path's writes first. A test on a term forks the path, and the two sides run one
 * after the other. Where paths meet again, each cell that differs becomes a "select" term, so the number of paths does
 * not double with each test. A `break` or `return` puts its path in a list, to be joined at its destination, and leaves
 * the interpreter's own stack by an exception.
 */
import { type Place, Refusal } from "../refusal.js";
import {
  and,
  type Condition,
  mayBePrimitive,
  not,
  objectsOf,
  or,
  same,
  select,
  Term,
  truthy,
  type Value,
} from "./terms.js";

export const USE_EXPLICIT =
  "The symbolic engine takes a subset of the language (docs/symbolic.md). " +
  "Use --engine explicit, which takes all of it.";

export interface Cell {
  readonly owner: object;
  readonly key: PropertyKey;
  /** The place of the last write to it, or else of the first read. */
  place: Place;
}

export interface Path {
  readonly guard: Condition;
  readonly writes: Map<Cell, Value>;
  readonly value: Value;
}

/** An error of the program, or else an operation outside the subset. It matters only if a run meets `when`. */
export interface Fault {
  readonly when: Condition;
  readonly isError: boolean;
  readonly message: string;
  readonly place: Place;
  readonly drawsBefore: number;
}

/** Thrown when the current path has jumped or failed. */
const PATH_ENDED = Symbol("the path has ended");

export class Machine {
  /** Until the first draw or tick nothing is a term, and any built-in function can run on the heap as it is. */
  isConcrete = true;
  /** 0 during the set-up. */
  pass = 0;
  guard: Condition = true;
  writes = new Map<Cell, Value>();
  faults: Fault[] = [];
  draws: { readonly term: Term; readonly when: Condition }[] = [];
  /** The cells in which this pass has met a term of the set-up. */
  inherited = new Set<Cell>();
  /** How many built-in functions are waiting for a callback. */
  nativeDepth = 0;
  /**
   * What such a callback threw last. It is never an error of the program, since those are recorded as faults.
   */
  thrownByCallback: unknown;
  place: () => Place;
  /** False while a suspended path may share `writes`, which must then be copied before it changes. */
  private ownsWrites = false;
  /** For each object made since the heap was last concrete or the pass began, the guard of the path that made it. */
  private creationGuards = new WeakMap<object, Condition>();
  private readonly cells = new WeakMap<object, Map<PropertyKey, Cell>>();

  constructor(file: string) {
    this.place = () => ({ file, line: 1, column: 1 });
  }

  /** Starts a pass from `state`. Objects that exist by now stay unchanged: writes to them go into `writes`. */
  beginPass(state: Map<Cell, Value>): void {
    this.pass++;
    this.isConcrete = false;
    this.creationGuards = new WeakMap();
    this.inherited = new Set();
    this.faults = [];
    this.draws = [];
    this.resume({ guard: true, writes: state, value: undefined });
  }

  /** Every object that the program makes must pass through here. */
  fresh<Made extends object>(object: Made): Made {
    if (!this.isConcrete) this.creationGuards.set(object, this.guard);
    return object;
  }

  isFresh(object: object): boolean {
    return this.creationGuards.has(object);
  }

  /** Whether every run that has the object is on the current path, so that the object itself may change. */
  owns(object: object): boolean {
    return (this.creationGuards.get(object) ?? (this.pass === 0 ? true : undefined)) === this.guard;
  }

  cellOf(owner: object, key: PropertyKey): Cell {
    let cells = this.cells.get(owner);
    if (!cells) this.cells.set(owner, (cells = new Map()));
    if (!cells.has(key)) cells.set(key, { owner, key, place: this.place() });
    return cells.get(key)!;
  }

  /** Reads an own data property, as the path with these writes sees it. */
  read(owner: object, key: PropertyKey, writes = this.writes): Value {
    const cell = this.cells.get(owner)?.get(key);
    if (cell && writes.has(cell)) return writes.get(cell);
    const value: Value = Reflect.get(owner, key);
    if (value instanceof Term && this.pass > 0 && !this.isFresh(owner)) this.inherited.add(this.cellOf(owner, key));
    return value;
  }

  write(owner: object, key: PropertyKey, value: Value): void {
    const known = this.cells.get(owner)?.get(key);
    if (this.owns(owner) && !(known && this.writes.has(known))) return void Reflect.set(owner, key, value);
    if (!this.ownsWrites) this.writes = new Map(this.writes);
    this.ownsWrites = true;
    const cell = this.cellOf(owner, key);
    if (!this.isFresh(owner)) cell.place = this.place();
    this.writes.set(cell, value);
  }

  refuse(what: string, place = this.place()): never {
    throw new Refusal(`The symbolic engine cannot take ${what}`, USE_EXPLICIT, [place]);
  }

  /**
   * Notes that runs on which the condition holds cannot go on. What the path does with them later is never looked at.
   */
  faultIf(condition: Condition, message: string, isError = false): void {
    const when = and(this.guard, condition);
    if (when !== false)
      this.faults.push({ when, isError, message, place: this.place(), drawsBefore: this.draws.length });
    if (condition === true) throw PATH_ENDED;
  }

  fault(message: string, isError = false): never {
    this.faultIf(true, message, isError);
    throw PATH_ENDED;
  }

  /** Ends the current path, which goes on when `target` is joined. */
  jump(target: Path[], value?: Value): never {
    target.push(this.suspend(value));
    throw PATH_ENDED;
  }

  /** Runs `work`, and returns the path that reaches its end, or none if it jumped or failed. */
  attempt(work: () => Value): Path[] {
    try {
      return [this.suspend(work())];
    } catch (signal) {
      if (signal !== PATH_ENDED) throw signal;
      return [];
    }
  }

  suspend(value?: Value): Path {
    this.ownsWrites = false;
    return { guard: this.guard, writes: this.writes, value };
  }

  resume({ guard, writes, value }: Path): Value {
    this.guard = guard;
    this.writes = writes;
    this.ownsWrites = false;
    return value;
  }

  /** Goes on with all of these paths, whose guards exclude each other. */
  join(paths: readonly Path[]): Value {
    if (paths.length === 0) throw PATH_ENDED;
    return this.resume(
      paths.reduceRight((rest, path) => this.merge(path.guard, path, rest, or(path.guard, rest.guard))),
    );
  }

  branch(value: Value, then: () => Value, otherwise: () => Value = () => undefined): Value {
    const condition = truthy(value);
    if (typeof condition === "boolean") return condition ? then() : otherwise();
    const fork = this.suspend();
    const guards = [and(fork.guard, condition), and(fork.guard, not(condition))];
    const paths = [then, otherwise].flatMap((work, side) => {
      this.resume({ ...fork, guard: guards[side] });
      return this.attempt(work);
    });
    if (paths.length < 2) return this.join(paths);
    const isWhole = paths.every(({ guard }, side) => guard === guards[side]);
    return this.resume(
      this.merge(condition, paths[0], paths[1], isWhole ? fork.guard : or(paths[0].guard, paths[1].guard)),
    );
  }

  /** Takes one branch for each object that a value may be, and one for all primitives. */
  split(value: Value, onObject: (object: object) => Value, onPrimitive: () => Value): Value {
    const objects = objectsOf(value);
    const from = (index: number): Value => {
      if (index === objects.length) return onPrimitive();
      if (index === objects.length - 1 && !mayBePrimitive(value)) return onObject(objects[index]);
      return this.branch(
        same(value, objects[index]),
        () => onObject(objects[index]),
        () => from(index + 1),
      );
    };
    return from(0);
  }

  private merge(isFirst: Condition, first: Path, second: Path, guard: Condition): Path {
    let { writes } = first;
    if (writes !== second.writes) {
      writes = new Map(writes);
      for (const [cell, value] of first.writes)
        if (!second.writes.has(cell))
          writes.set(cell, select(isFirst, value, this.read(cell.owner, cell.key, second.writes)));
      for (const [cell, value] of second.writes)
        writes.set(cell, select(isFirst, this.read(cell.owner, cell.key, first.writes), value));
    }
    return { guard, writes, value: select(isFirst, first.value, second.value) };
  }
}
