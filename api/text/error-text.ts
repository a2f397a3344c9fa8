/** What standard error says when there is no answer. */
import { inspect } from "node:util";
import { FlagRefusal, Refusal } from "../request/refusal.js";
import { codeFrame, excerpt, placeText } from "./code-frame.js";
import { displayFor } from "./display.js";
import { shellWord } from "./replay-command.js";
import { indent, paragraphs, printableLines } from "./text.js";

/** `call` is the entry, if that is an expression, since a refusal may point into it. */
export function errorText(error: unknown, call?: string): string {
  return error instanceof Refusal ? refusalText(error, displayFor(process.stderr, call)) : faultText(error);
}

export function refusalText(refusal: Refusal, display = displayFor(process.stderr)): string {
  const { paint } = display;
  const [place, ...callers] = refusal.places;
  const [cause, ...details] = printableLines(refusal.message);
  const [hint, ...moreHints] = printableLines(hintOf(refusal));
  const frames = callers.map((caller) => ["called from", ...codeFrame(caller, display)]);
  // The first line names the first place, in the form that editors and terminals link.
  if (place) frames.unshift(codeFrame(place, display).slice(1));
  if (refusal instanceof FlagRefusal) {
    const { text, caret } = excerpt(refusal.text, refusal.offset, display.columns - 4);
    frames.push([text, " ".repeat(caret) + paint.red("^")]);
  }
  return paragraphs(
    [
      `${place ? `${paint.cyan(placeText(place))}: ` : ""}${paint.red("error:")} ${paint.bold(cause)}`,
      ...indent(details),
    ],
    ...frames.map(indent),
    [`${paint.yellow("hint:")} ${hint}`, ...indent(moreHints)],
  );
}

function hintOf(refusal: Refusal): string {
  const meant = refusal instanceof FlagRefusal && refusal.correction;
  return meant ? `Did you mean this?\n--${meant.kind} ${shellWord(meant.text)}` : refusal.hint;
}

function faultText(error: unknown): string {
  const { paint } = displayFor(process.stderr);
  const details = error instanceof Error && error.stack ? error.stack : inspect(error);
  return paragraphs(
    [
      `${paint.red("internal error:")} ` +
        `${paint.bold("This is a fault in tsjpf itself. It says nothing about your program")}`,
    ],
    indent(printableLines(details)),
    [
      `${paint.yellow("hint:")} Please report it, with the program and the command line. ` +
        `--no-snapshots may get around it`,
    ],
  );
}
