/**
 * ITE, APPLY and ABSTRACT, on binary and algebraic decision diagrams alike (Bryant; Bahar et al.).
 *
 * A diagram is a function from bits to numbers, stored as a graph: an inner node tests one bit and has a child for each
 * answer, and a leaf holds a number. Every path tests the bits in one order, by their "level", and equal subgraphs are
 * shared. So each function has exactly one diagram, `===` compares functions, and a regular set of very many states can
 * be small. A set is a function to 0 and 1.
 *
 * All operations share one recursion: split the operands on their topmost bit, solve both halves, and make a node of
 * the results. Results are cached, so the work depends on the number of nodes and not of paths. ITE is if-then-else,
 * APPLY combines two functions value by value, and ABSTRACT removes bits by joining their two cases.
 */
import { type Diagram, LEAF, MISSING, Nodes, ONE, ZERO } from "./nodes.js";

/** How ABSTRACT joins the cases of a variable: by "or" for sets, or by addition. */
export type Join = Operation.Or | Operation.Plus;

/** The first key of a cache entry. These are negative, since ITE and ABSTRACT make theirs from a third operand. */
export enum Operation {
  Times = -2,
  Plus = -3,
  Or = -4,
}
const FIRST_OWN_OPERATION = -5;

export class Diagrams extends Nodes {
  private nextOperation = FIRST_OWN_OPERATION;

  /** For sets this is "and". A product with 0 or 1 is exact, and any other has one rounding. */
  times(f: Diagram, g: Diagram): Diagram {
    return this.apply(Operation.Times, f, g);
  }

  or(f: Diagram, g: Diagram): Diagram {
    return this.apply(Operation.Or, f, g);
  }

  not(set: Diagram): Diagram {
    return this.ite(set, ZERO, ONE);
  }

  without(f: Diagram, set: Diagram): Diagram {
    return this.ite(set, ZERO, f);
  }

  ite(set: Diagram, then: Diagram, otherwise: Diagram): Diagram {
    if (set === ONE || then === otherwise) return then;
    if (set === ZERO) return otherwise;
    if (then === ONE && otherwise === ZERO) return set;
    const known = this.cached(4 * set, then, otherwise);
    if (known !== MISSING) return known;
    const top = Math.min(this.level(set), this.level(then), this.level(otherwise));
    const low = this.ite(this.lowAt(set, top), this.lowAt(then, top), this.lowAt(otherwise, top));
    const high = this.ite(this.highAt(set, top), this.highAt(then, top), this.highAt(otherwise, top));
    return this.cacheResult(4 * set, then, otherwise, this.node(top, low, high));
  }

  /** The set in which all of these variables are 1, which names them for `abstract`. */
  cube(levels: Iterable<number>): Diagram {
    return [...levels].sort((a, b) => b - a).reduce((rest, level) => this.node(level, ZERO, rest), ONE);
  }

  /**
   * Joins `f` times `g` over all values of the cube's variables, without building the product. A sum has one rounding
   * for each variable.
   */
  abstract(join: Join, f: Diagram, g: Diagram, cube: Diagram): Diagram {
    if (f === ZERO || g === ZERO) return ZERO;
    const top = Math.min(this.level(f), this.level(g));
    if (join === Operation.Or) while (this.level(cube) < top) cube = this.high(cube);
    if (cube === ONE) return this.times(f, g);
    const key = 4 * cube + (join === Operation.Or ? 1 : 2);
    const known = this.cached(key, f, g);
    if (known !== MISSING) return known;
    const level = Math.min(top, this.level(cube));
    const isBound = level === this.level(cube);
    const rest = isBound ? this.high(cube) : cube;
    if (isBound && join === Operation.Plus && rest === ONE && this.isPairAt(g, level))
      return this.cacheResult(key, f, g, this.weightedSum(g, this.lowAt(f, level), this.highAt(f, level)));
    const low = this.abstract(join, this.lowAt(f, level), this.lowAt(g, level), rest);
    if (isBound && join === Operation.Or && low === ONE) return this.cacheResult(key, f, g, ONE);
    const high = level < top ? low : this.abstract(join, this.highAt(f, level), this.highAt(g, level), rest);
    return this.cacheResult(key, f, g, isBound ? this.apply(join, low, high) : this.node(level, low, high));
  }

  exists(set: Diagram, cube: Diagram): Diagram {
    return this.abstract(Operation.Or, set, ONE, cube);
  }

  /** APPLY with any function. It is asked only about pairs of values that occur together. */
  combine(f: Diagram, g: Diagram, compute: (a: number, b: number) => number): Diagram {
    const operation = this.newOperation();
    const visit = (a: Diagram, b: Diagram): Diagram => {
      const known = this.cached(operation, a, b);
      if (known !== MISSING) return known;
      const top = Math.min(this.level(a), this.level(b));
      if (top === LEAF) return this.cacheResult(operation, a, b, this.constant(compute(this.value(a), this.value(b))));
      return this.cacheResult(
        operation,
        a,
        b,
        this.node(top, visit(this.lowAt(a, top), this.lowAt(b, top)), visit(this.highAt(a, top), this.highAt(b, top))),
      );
    };
    return visit(f, g);
  }

  map(f: Diagram, compute: (value: number) => number): Diagram {
    return this.combine(f, ZERO, compute);
  }

  /** Moves every variable by so many levels. */
  shift(f: Diagram, distance: number): Diagram {
    const operation = this.newOperation();
    const visit = (node: Diagram): Diagram => {
      if (this.level(node) === LEAF) return node;
      const known = this.cached(operation, node, 0);
      return known !== MISSING
        ? known
        : this.cacheResult(
            operation,
            node,
            0,
            this.node(this.level(node) + distance, visit(this.low(node)), visit(this.high(node))),
          );
    };
    return visit(f);
  }

  lowAt(f: Diagram, level: number): Diagram {
    return this.level(f) === level ? this.low(f) : f;
  }

  highAt(f: Diagram, level: number): Diagram {
    return this.level(f) === level ? this.high(f) : f;
  }

  /** Whether a diagram tests only this bit, and is 0 for neither answer. */
  private isPairAt(f: Diagram, level: number): boolean {
    if (this.level(f) !== level) return false;
    const [low, high] = [this.low(f), this.high(f)];
    return low !== ZERO && high !== ZERO && this.level(low) === LEAF && this.level(high) === LEAF;
  }

  /** `f` times the low leaf of `weights`, plus `g` times the high one. One pass saves building the two products. */
  private weightedSum(weights: Diagram, f: Diagram, g: Diagram): Diagram {
    const top = Math.min(this.level(f), this.level(g));
    if (top === LEAF)
      return this.constant(
        this.value(this.low(weights)) * this.value(f) + this.value(this.high(weights)) * this.value(g),
      );
    const known = this.cached(4 * weights + 3, f, g);
    if (known !== MISSING) return known;
    const low = this.weightedSum(weights, this.lowAt(f, top), this.lowAt(g, top));
    const high = this.weightedSum(weights, this.highAt(f, top), this.highAt(g, top));
    return this.cacheResult(4 * weights + 3, f, g, this.node(top, low, high));
  }

  private newOperation(): number {
    if (this.nextOperation === -(2 ** 31)) {
      this.clearCache();
      this.nextOperation = FIRST_OWN_OPERATION;
    }
    return this.nextOperation--;
  }

  private apply(operation: Operation, a: Diagram, b: Diagram): Diagram {
    const f = a < b ? a : b;
    const g = a < b ? b : a;
    if (f === ZERO) return operation === Operation.Times ? ZERO : g;
    if (f === ONE && operation !== Operation.Plus) return operation === Operation.Times ? g : ONE;
    if (f === g && operation === Operation.Or) return f;
    const top = Math.min(this.level(f), this.level(g));
    if (top === LEAF)
      return this.constant(
        operation === Operation.Times ? this.value(f) * this.value(g) : this.value(f) + this.value(g),
      );
    const known = this.cached(operation, f, g);
    if (known !== MISSING) return known;
    const low = this.apply(operation, this.lowAt(f, top), this.lowAt(g, top));
    const high = this.apply(operation, this.highAt(f, top), this.highAt(g, top));
    return this.cacheResult(operation, f, g, this.node(top, low, high));
  }
}
