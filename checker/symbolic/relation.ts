/**
 * One tick as a relation between states, from which successors, predecessors and expected values are computed.
 *
 * One diagram for the whole relation is often too large. So it is kept as a product of small pieces: the weights of the
 * draws, and for each variable the condition that its next value equals its term. An image multiplies the pieces in one
 * by one, and abstracts each bit as soon as no later piece has it. This is a partitioned transition relation with early
 * quantification (Burch, Clarke and Long).
 */
import { INPUT_ROUNDINGS } from "../basics/rounding.js";
import { type Diagrams, type Join, Operation } from "./diagrams.js";
import type { DrawField, EncodedBlock, Encoding, Field } from "./encoding.js";
import { supportOf } from "./inspect.js";
import { mergeLeaves } from "./merging.js";
import { type Diagram, ONE } from "./nodes.js";

/** A piece takes in further factors until it has this many nodes. */
const SET_PIECE_NODES = 256;
const WEIGHT_PIECE_NODES = 4;

interface Stage {
  readonly piece: Diagram;
  readonly cube: Diagram;
}

/** A function of the state. At each state, the true value is within so many roundings of the diagram's. */
export interface Estimate {
  readonly f: Diagram;
  readonly roundings: number;
}

export class Relation {
  /** The bits of the variables, in ascending order. */
  readonly levels: readonly number[];
  private readonly diagrams: Diagrams;
  private readonly forward: Stage[];
  private readonly backward: Stage[];
  private readonly weighing: Stage[] = [];
  private readonly roundings: number = 0;

  /**
   * `fields` must have every variable that the updates of its members read. Without `weighs`, there is no
   * `expectation`.
   */
  constructor(encoding: Encoding, { values }: EncodedBlock, fields: ReadonlySet<Field>, weighs: boolean) {
    const diagrams = (this.diagrams = encoding.diagrams);
    const updates = encoding.variables
      .flatMap((field, i) =>
        fields.has(field)
          ? [{ field, holds: encoding.equals(field, 1, values[i]), reads: encoding.fieldsIn(values[i]) }]
          : [],
      )
      .sort((a, b) => (a.field.levels[0] ?? 0) - (b.field.levels[0] ?? 0));
    this.levels = updates.flatMap(({ field }) => field.levels);
    const lastReader = new Map(updates.flatMap(({ reads }, i) => [...reads].map((field) => [field, i])));
    const draws = [...encoding.draws.values()].filter((draw) => lastReader.has(draw));
    const drawLevels = draws.flatMap(({ levels }) => levels);
    const nextLevels = this.levels.map((level) => level + 1);

    // A product of many like weights rounds differently for each order of its factors, and each result would be a leaf.
    let mergeRoundings = 0;
    const merged = (weights: Diagram): Diagram => {
      const step = mergeLeaves(diagrams, weights);
      mergeRoundings += step.roundings;
      return step.merged;
    };

    /** A draw that only one piece has is abstracted from it once and for all. */
    const partition = (
      join: Join,
      factorOf: (draw: DrawField) => Diagram,
      mostNodes: number,
    ): { pieces: Diagram[]; shared: number[] } => {
      const pieces: Diagram[] = [];
      const placed = new Set<Field>();
      const shared: number[] = [];
      let [piece, open] = [ONE, [] as DrawField[]];
      updates.forEach(({ holds, reads }, i) => {
        const added = draws.filter((draw) => reads.has(draw) && !placed.has(draw));
        for (const draw of added) placed.add(draw);
        // A draw is open from its first reader to its last. One that the parameters of an open draw read stays open at
        // least as long.
        const finished = [...open, ...added].filter((draw) => lastReader.get(draw) === i);
        open = [...open, ...added].filter((draw) => lastReader.get(draw) !== i);
        const factor = added.reduce(
          (product, draw) => diagrams.times(join === Operation.Plus ? merged(product) : product, factorOf(draw)),
          holds,
        );
        piece = diagrams.abstract(join, piece, factor, diagrams.cube(finished.flatMap(({ levels }) => levels)));
        if (i < updates.length - 1 && diagrams.nodesOf(piece).length < (open.length > 0 ? 4 : 1) * mostNodes) return;
        pieces.push(piece);
        shared.push(...open.flatMap(({ levels }) => levels));
        [piece, open] = [ONE, []];
      });
      return { pieces, shared };
    };

    const sets = partition(Operation.Or, ({ support }) => support, SET_PIECE_NODES);
    this.forward = this.schedule(sets.pieces, [...this.levels, ...sets.shared]);
    this.backward = this.schedule(sets.pieces.toReversed(), [...nextLevels, ...sets.shared]);
    if (!weighs) return;
    const weights = partition(Operation.Plus, ({ weight }) => weight, WEIGHT_PIECE_NODES);
    this.weighing = this.schedule(this.commonFirst(weights.pieces.toReversed()), [...nextLevels, ...weights.shared]);
    // Along any one term of the sum: each weight, its product, an addition for each bit, and a product for each piece.
    this.roundings =
      draws.length * (INPUT_ROUNDINGS + 1) +
      drawLevels.length +
      nextLevels.length +
      this.weighing.length +
      mergeRoundings;
  }

  successors(set: Diagram): Diagram {
    return this.diagrams.shift(this.through(this.forward, set), -1);
  }

  predecessors(set: Diagram): Diagram {
    return this.through(this.backward, this.diagrams.shift(set, 1));
  }

  /** The expected value of a function that is never negative, one tick later. */
  expectation(estimate: Estimate): Estimate {
    const { diagrams } = this;
    const mark = diagrams.size;
    let f = diagrams.shift(estimate.f, 1);
    let roundings = estimate.roundings + this.roundings;
    for (const { piece, cube } of this.weighing) {
      const step = mergeLeaves(diagrams, diagrams.abstract(Operation.Plus, f, piece, cube));
      roundings += step.roundings;
      [f] = diagrams.collect(mark, [step.merged]);
    }
    return { f, roundings };
  }

  private through(stages: readonly Stage[], start: Diagram): Diagram {
    const { diagrams } = this;
    const mark = diagrams.size;
    return stages.reduce(
      (set, { piece, cube }) => diagrams.collect(mark, [diagrams.abstract(Operation.Or, set, piece, cube)])[0],
      start,
    );
  }

  /**
   * Moves to the front the pieces that read only bits which most pieces read. They bring in no bit that would not come
   * soon anyway, and each next bit that they remove can halve the diagrams of all later stages.
   */
  private commonFirst(pieces: Diagram[]): Diagram[] {
    const reads = pieces.map((piece) => [...supportOf(this.diagrams, piece)].filter((level) => level % 2 === 0));
    const readers = new Map<number, number>();
    for (const level of reads.flat()) readers.set(level, (readers.get(level) ?? 0) + 1);
    const isCommon = reads.map((levels) => levels.every((level) => readers.get(level)! > pieces.length / 2));
    return [...pieces.filter((_, i) => isCommon[i]), ...pieces.filter((_, i) => !isCommon[i])];
  }

  /** Pairs each piece with the bits of `bound` that no later piece has. A bit that no piece has goes with the first. */
  private schedule(pieces: Diagram[], bound: number[]): Stage[] {
    const lastUse = new Map(
      pieces.flatMap((piece, i) => [...supportOf(this.diagrams, piece)].map((level) => [level, i])),
    );
    return pieces.map((piece, i) => ({
      piece,
      cube: this.diagrams.cube(bound.filter((level) => (lastUse.get(level) ?? 0) === i)),
    }));
  }
}
