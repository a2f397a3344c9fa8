/** One run of a program: its draws beside their source lines, and what went wrong at its end. */
import type { Counterexample, NamedValue, Step, Violation } from "../report/report.js";
import { codeFrame, excerpt } from "./code-frame.js";
import type { Display } from "./display.js";
import { counted } from "./numbers.js";
import { percentAtMost, percentText } from "./percent.js";
import { clip, indent, pad, printable, printableLines, widest, widthOf } from "./text.js";

/** How many steps of a violation a report shows. A replay shows more. */
export const MOST_STEPS = 18;
/** Below this, a product of doubles has lost its digits. */
const TINY = 1e-300;
const MOST_MESSAGE_LINES = 30;
const MOST_MESSAGE_COLUMNS = 400;

/** What went wrong. Lines beyond the first `most` are only counted. */
export function messageLines({ kind, message }: Counterexample, most: number): string[] {
  const lines = printableLines(kind === "error" ? `Uncaught ${message}` : message);
  const shown = lines.slice(0, most).map((line) => clip(line, MOST_MESSAGE_COLUMNS));
  return lines.length > most ? [...shown, `… and ${counted(lines.length - most, "more line")}`] : shown;
}

export function counterexampleLines(counterexample: Counterexample, display: Display): string[] {
  const { place } = counterexample;
  const [headline, ...details] = messageLines(counterexample, MOST_MESSAGE_LINES);
  return [
    `${display.paint.red("✗")} ${display.paint.bold(headline)}`,
    ...indent(details),
    ...(place ? ["", ...indent(codeFrame(place, display))] : []),
  ];
}

/** The steps of a run, with those of its loop set apart. */
export function runLines(
  steps: readonly Step[],
  loopStart: number | undefined,
  most: number,
  display: Display,
): string[] {
  if (loopStart === undefined) return stepLines(steps, most, display);
  const loop = stepLines(steps.slice(loopStart), most, display, loopStart);
  const heading = loop.length > 0 ? "then, again and again:" : "then a loop that draws nothing";
  return [...stepLines(steps.slice(0, loopStart), most, display), display.paint.bold(heading), ...indent(loop)];
}

/** A path of more than `most` steps loses its middle. Steps that follow each other on one line show it once. */
export function stepLines(
  steps: readonly Step[],
  most: number,
  { paint, columns, sources }: Display,
  skipped = 0,
): string[] {
  const hidden = Math.max(0, steps.length - most);
  const gapAt = hidden > 0 ? Math.floor(most / 3) : Infinity;
  const shown = hidden > 0 ? steps.toSpliced(gapAt, hidden) : steps;
  const places = shown.map(({ file, line }) => `${printable(file)}:${line}`);
  const placeWidth = widest(places);
  const digits = String(skipped + steps.length).length;

  return shown.flatMap((step, i) => {
    const lines = i === gapAt ? [paint.dim(`… ${counted(hidden, "more step")}, which --json lists`)] : [];
    if (i === gapAt || places[i] !== places[i - 1]) {
      const source = sources.of(step.file)[step.line - 1] ?? "";
      const code = source.trimStart();
      const offset = Math.max(0, step.column - 1 - (source.length - code.length));
      const { text } = excerpt(code, offset, Math.max(40, columns - placeWidth - 4));
      lines.push(`${paint.cyan(pad(places[i], placeWidth))}  ${paint.dim(text)}`);
    }
    const number = String(skipped + i + 1 + (i >= gapAt ? hidden : 0)).padStart(digits);
    const [first, ...rest] = stepText(step, columns - digits - 6, paint);
    return [...lines, `  ${paint.dim(`${number}.`)} ${first}`, ...rest.map((line) => " ".repeat(digits + 4) + line)];
  });
}

/** Values follow the draw on its line as far as they fit, and then go on below it. */
function stepText({ text, values = [] }: Step, columns: number, paint: Display["paint"]): string[] {
  const lines = [clip(printable(text), columns)];
  let used = widthOf(lines[0]);
  values.forEach((value, i) => {
    const piece = clip(printable(valuesText([value])), columns - 3) + (i < values.length - 1 ? "," : "");
    const lead = i === 0 ? "→ " : "";
    const width = lead.length + widthOf(piece);
    if (used + 1 + width > columns) {
      lines.push((lead || "  ") + paint.bold(piece));
      used = 2 + widthOf(piece);
    } else {
      lines.push(`${lines.pop()} ${lead}${paint.bold(piece)}`);
      used += 1 + width;
    }
  });
  return lines;
}

/** Such as `pivot = 2, pick(servers) is "east"`. */
export function valuesText(values: readonly NamedValue[]): string {
  return values.map(({ name, text }) => `${name} ${/^[^"]*[(…]/.test(name) ? "is" : "="} ${text}`).join(", ");
}

export function pathTitle({ probability, loopStart, level, steps }: Violation, usesRare = false): string {
  // A concrete run that draws real numbers has no probability of its own.
  if (steps.some(({ text }) => text.startsWith("Math.random() is"))) return "A random run that gets there";
  const digits = probability < TINY ? `below ${TINY}` : percentText({ lower: probability, upper: probability });
  const chance = usesRare && probability >= TINY ? `at most ${percentAtMost(probability)}` : digits;
  const destination = loopStart === undefined ? "there" : "to the loop";
  return `The path ${destination}, which has ${level === undefined ? "" : `level ${level} and `}probability ${chance}`;
}
