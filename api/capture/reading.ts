/**
 * Reads a function's text without a parser, since a package's script may take far longer to parse than a check
 * takes. Comments and strings are read as code, so the answers err towards "it may".
 */
import type { Script, Written } from "./inspector.js";

/** Unicode's own classes would take milliseconds to compile for each name. */
const LETTER =
  String.raw`[\w$\u00aa-\u167f\u1681-\u1fff\u200c-\u200f` +
  String.raw`\u203f-\u205e\u2060-\u2fff\u3001-\ufefe\uff00-\uffff]`;
const NAME = String.raw`(?!\d)${LETTER}+`;
/** Not inside a word, and not after the dot of a member. */
const START = String.raw`(?<!${LETTER}|(?<!\.\.)\.)`;
const END = String.raw`(?!${LETTER})`;
const USE = new RegExp(String.raw`${START}${NAME}(?:\.${NAME})*`, "g");
const WORD = new RegExp(NAME, "g");
const GAP = String.raw`(?:\s|/\*[^]*?\*/|//.*\n)*`;
const COVERAGE = /\bcov_\w+\(\)\.[sfb]\[\d+\](?:\[\d+\])?\+\+/g;
const DRAW = /\bMath\.random\s*\(|\b(?:flip|weighted|random(?:Int|Bytes|UUID|FillSync)|getRandomValues)\)?\s*\(/;

/** The members that are read from a value, or "all" if it is used in any other way. */
export type Demand = Map<string, Demand> | "all";

/** A pattern for a use of the variable. The name precedes the lookbehind so that the regex engine can skip to it. */
function word(name: string): string {
  const literal = name.replaceAll("$", "\\$");
  return `${literal}(?<=${START}${literal})${END}`;
}

const matches = (pattern: string, text: string): boolean => new RegExp(pattern).test(text);

/** Blanks out Istanbul's coverage counters, which would make every state distinct. All positions are preserved. */
export function withoutCoverage(text: string): string {
  return text.replace(COVERAGE, (counter) => "0".padEnd(counter.length));
}

/** Every name that may be a free variable. */
export function usesIn(text: string): Map<string, Demand> {
  const add = (demand: Demand, [name, ...rest]: string[]): Demand =>
    demand === "all" || name === undefined ? "all" : demand.set(name, add(demand.get(name) ?? new Map(), rest));
  const uses = new Map<string, Demand>();
  for (const [path] of text.matchAll(USE)) add(uses, path.split("."));
  return uses;
}

const ASSIGNED_AFTER = new RegExp(
  String.raw`(?:${GAP}\))*${GAP}(?:(?:[-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)?=(?![=>])` +
    String.raw`|\+\+|--|(?:of|in)\b(?<=\bfor\s*(?:await\s*)?\(\s*${NAME}\s+\w\w))`,
  "y",
);
const ASSIGNED_BEFORE = /(?<=(?:\+\+|--)[\s(]*)/y;
const IN_PATTERN_BEFORE = /(?<=(?:(?<![\w$\])])\[|\(\s*\{)[^;]*)/y;
const IN_PATTERN_AFTER = /\s*(?=[,\]}])[^;]*?[\]}]\s*(?:=(?![=>])|of\b)/y;

function holdsAt(pattern: RegExp, text: string, index: number): boolean {
  pattern.lastIndex = index;
  return pattern.test(text);
}

export function mayAssign(text: string, name: string): boolean {
  return [...text.matchAll(new RegExp(String.raw`${word(name)}(?![.[])`, "g"))].some(({ index }) => {
    const end = index + name.length;
    return (
      holdsAt(ASSIGNED_AFTER, text, end) ||
      holdsAt(ASSIGNED_BEFORE, text, index) ||
      (holdsAt(IN_PATTERN_AFTER, text, end) && holdsAt(IN_PATTERN_BEFORE, text, index))
    );
  });
}

export const isClass = (text: string): boolean => /^class\b(?!\s*\()/.test(text);
export const isArrow = (value: object, text: string): boolean =>
  !Object.hasOwn(value, "prototype") &&
  matches(String.raw`^(?:async\s*)?(?:\(|${NAME}\s*=>)`, text) &&
  text.includes("=>");
export const isMethod = (value: object, text: string): boolean =>
  !isClass(text) && !isArrow(value, text) && !/^(?:async\s+)?function\b/.test(text);
export const closesOverReceiver = (value: object, text: string): boolean =>
  isArrow(value, text) && /\b(?:this|super)\b/.test(text);
export const mayUseReceiver = (text: string): boolean => /\b(?:this|super)\b|\[native code\]/.test(text);
export const usesPrivates = (text: string): boolean => /\.#[\p{ID_Start}$_]/u.test(text);

export function isStrict({ script, offset }: Written): boolean {
  const directive = script.text.search(/(?:^|[{;\n])\s*(["'])use strict\1/);
  return script.isModule || (directive >= 0 && directive < offset);
}

export const mayImport = ({ text, isModule }: Script, name: string): boolean =>
  isModule && matches(String.raw`\bimport\b[^;"']*${word(name)}`, text);
export const mayExport = ({ text }: Script, name: string): boolean =>
  matches(String.raw`\bexport\s*(?:(?:let|var)\b[^;]*|\{[^}]*)${word(name)}`, text);

export const declaresUnindented = ({ text, isModule }: Script, name: string): boolean =>
  isModule || matches(String.raw`(?:^|\n)(?:let|var|const|function|class)\b[^\n{(]*${word(name)}`, text);

export const containsDraw = (text: string): boolean => DRAW.test(text);

/** Every word, in code, strings and comments alike. */
export const wordsIn = (text: string): string[] => text.match(WORD) ?? [];

/** Whether the script fills a variable with random bytes ahead of their use. */
export const isRandomPool = ({ text }: Script, name: string): boolean =>
  matches(String.raw`(?:randomFill(?:Sync)?|getRandomValues)\)?\(\s*${word(name)}`, text);
