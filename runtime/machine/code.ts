/** The program's functions as data: their code, their closures, and the cells that closures share. */
import { type AnyFunction, append, Stamp } from "./primordials.js";
import { recording, spoil } from "./tracers.js";

/** The value of a variable in its temporal dead zone, and the end of an iteration. */
export const UNSET = Symbol("unset");

/** Holds a variable that closures capture. */
export class Cell {
  /** True for a cell of the base heap that this run has not written to. */
  clean = false;

  constructor(public value: unknown) {}
}

/** One function of the source, which all its closures share. */
export interface Code {
  readonly id: number;
  /** Builds a closure from what it captures. */
  readonly make: AnyFunction;
  /** Resumes the function from the saved frame that starts at `frames[start]`. */
  readonly resume: ((frames: readonly unknown[], start: number) => unknown) | null;
  readonly text: () => string;
  span?: Span;
  /** Set for the functions of a seeded generator or a polyfill: gives what to call in the place of a closure. */
  standInFor: ((closure: AnyFunction) => AnyFunction) | undefined;
}

/** Where a function lies in the text of its module. */
export interface Span {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export const codes: Code[] = [];
/** A site is a place at which a function can be suspended and resumed. These give each site's code and frame length. */
export const sites: Code[] = [];
export const frameSizes: number[] = [];

export function defineCode(make: AnyFunction, resume: Code["resume"], text: () => string): Code {
  append(codes, { id: codes.length, make, resume, text, standInFor: undefined });
  return codes[codes.length - 1];
}

/**
 * Defines a site in one of the runtime's own functions. Its frames hold a value if `resume` takes one. `takesTracers`
 * says that `resume` copes with tracers, in that value and in all that the value holds. Resuming any other such site
 * spoils a recording.
 */
export function defineSite(resume: (value: never) => unknown, { takesTracers = false } = {}): number {
  const fromFrame: Code["resume"] =
    resume.length === 0 ? (resume as () => unknown) : (frames, start): unknown => resume(frames[start + 1] as never);
  const guarded: Code["resume"] = (frames, start) => (recording.active ? spoil() : fromFrame(frames, start));
  append(
    sites,
    defineCode(resume, takesTracers ? fromFrame : guarded, () => ""),
  );
  append(frameSizes, 1 + resume.length);
  return sites.length - 1;
}

/** Marks a function as the program's own, with its code and captured values in fields that the program cannot see. */
export class Closure extends Stamp {
  readonly #code: Code;
  readonly #captured: readonly unknown[];
  /** Whether its properties may differ from those of a new closure. */
  #altered = false;

  constructor(closure: AnyFunction, code: Code, captured: readonly unknown[]) {
    super(closure);
    this.#code = code;
    this.#captured = captured;
  }

  static is(value: object): boolean {
    return #code in value;
  }

  static codeOf(value: object): Code | undefined {
    return #code in value ? value.#code : undefined;
  }

  static capturedBy(closure: object): readonly unknown[] {
    return (closure as Closure).#captured;
  }

  static isAltered(closure: object): boolean {
    return (closure as Closure).#altered;
  }

  static alter(value: object): void {
    if (#code in value) value.#altered = true;
  }
}

export function closure(made: AnyFunction, code: Code, captured: readonly unknown[]): AnyFunction {
  new Closure(made, code, captured);
  return made;
}
