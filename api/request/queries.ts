/** The properties that were asked for, parsed, and what the runtime must evaluate and count for them. */
import { FormulaError } from "../../checker/formula/formula.js";
import { parseNamed, parseProperty } from "../../checker/formula/parse.js";
import type { Parsed, Question, Threshold } from "../../checker/index.js";
import { DEADLOCKED, MAX_ATOMS, RETURNED, THREW } from "../../checker/model.js";
import { correctionsOf } from "./corrections.js";
import type { PropertyRequest } from "./options.js";
import { FlagRefusal, Refusal } from "./refusal.js";

/** The atoms that are read from a state's flags. */
const BUILT_IN_ATOMS = new Map([
  ["done", RETURNED],
  ["error", THREW],
  ["deadlock", DEADLOCKED],
]);

/** An atom holds in a state that has this flag or this label. One of the two is 0. */
export interface Atom {
  readonly flag: number;
  readonly label: number;
}

export type Query = { readonly text: string; readonly threshold?: Threshold | undefined } & (
  | { readonly kind: "invariant"; readonly atom: Atom }
  | { readonly kind: "prob" | "ltl" | "steady"; readonly question: Question }
  /** `reward` is a position in `Queries.rewards`, or undefined for the result. */
  | { readonly kind: "mean"; readonly reward: number | undefined }
);

export class Queries {
  readonly all: readonly Query[];
  /** Atom `i` becomes label `i`. */
  readonly atoms: string[] = [];
  readonly rewards: string[] = [];
  /** The flags of the built-in atoms that some property names. */
  namedFlags = 0;

  constructor(requests: readonly PropertyRequest[] = []) {
    this.all = requests.map((request) => blaming(request, () => this.parse(request)));
    if (this.atoms.length > MAX_ATOMS) {
      throw new Refusal(
        `The properties have ${this.atoms.length} different atoms, and one check can hold ${MAX_ATOMS}`,
        "Join some of them with && in one expression, or spread them over several checks",
      );
    }
  }

  private parse({ kind, text }: PropertyRequest): Query {
    if (kind === "invariant") {
      checkIsNoFormula(text);
      return { kind, text, atom: this.atom(text) };
    }
    if (kind === "mean") {
      const { name, threshold } = parseNamed(text);
      return { kind, text, threshold, reward: name === "result" ? undefined : positionIn(this.rewards, name) };
    }
    const parsed = parseProperty(text);
    checkFit(kind, parsed);
    const atoms = parsed.atoms.map((atom) => this.atom(atom));
    const letterOf = (flags: number, labels: number): number => {
      let letter = 0;
      for (let i = 0; i < atoms.length; i++) if (flags & atoms[i].flag || labels & atoms[i].label) letter |= 1 << i;
      return letter;
    };
    return {
      kind,
      text,
      threshold: parsed.threshold,
      question: { formulas: parsed.formulas, formula: parsed.formula, letterOf },
    };
  }

  private atom(text: string): Atom {
    const flag = BUILT_IN_ATOMS.get(text) ?? 0;
    this.namedFlags |= flag;
    return { flag, label: flag === 0 ? 1 << positionIn(this.atoms, text) : 0 };
  }
}

/** What a property's value is compared with. A formula of `--ltl` must have probability 1. */
export function thresholdOf({ kind, threshold }: Query): Omit<Threshold, "offset"> | undefined {
  return kind === "ltl" ? { comparison: ">=", value: 1 } : threshold;
}

/** Does some work on a property, and names it if its formula is refused. */
export function blaming<Result>({ kind, text }: PropertyRequest, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    if (error.offset === undefined) throw new Refusal(`${error.message}\n--${kind} ${text}`, error.hint);
    const correction = correctionsOf({ kind, text }).find(parses);
    throw new FlagRefusal(`--${kind}: ${error.message}`, error.hint, text, error.offset, correction);
  }
}

function parses({ kind, text }: PropertyRequest): boolean {
  try {
    if (kind === "mean") parseNamed(text);
    else if (kind !== "invariant") checkFit(kind, parseProperty(text));
    return true;
  } catch (error) {
    if (error instanceof FormulaError) return false;
    throw error;
  }
}

/** No JavaScript has a name, a space and then a brace or another name, but for its two operators that are words. */
function checkIsNoFormula(text: string): void {
  if (/^[XFG]\s+(?!in\b|instanceof\b)[{\w]/.test(text))
    throw new FormulaError("An invariant is plain JavaScript, and takes no F, G or X", "For a formula, use --ltl", 0);
}

function positionIn(names: string[], name: string): number {
  return names.includes(name) ? names.indexOf(name) : names.push(name) - 1;
}

function checkFit(kind: "prob" | "ltl" | "steady", { formula, threshold }: Parsed): void {
  if (kind === "steady" && formula.isTemporal) {
    throw new FormulaError(
      "A long-run share is of single states, so it takes no F, G, X or U",
      "Join atoms with ! & | only, or use --prob",
      0,
    );
  }
  if (threshold && kind === "ltl") {
    throw new FormulaError(
      "It asks for probability 1, so it takes no threshold",
      "Use --prob for another threshold",
      threshold.offset,
    );
  }
  if (threshold && (threshold.value < 0 || threshold.value > 1)) {
    throw new FormulaError(
      "This compares a probability, so the number must be between 0 and 1",
      "Write 99% as 0.99. To compare a value in the program, use braces: F {count > 2}",
      threshold.offset,
    );
  }
}
