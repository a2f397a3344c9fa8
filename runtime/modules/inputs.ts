/** What the loader has learnt from the disk. As long as the answers stay the same, so does the program. */
import { digest } from "../../instrument/digest.js";

/** The name of a function of the loader, then its arguments. */
export type Question = readonly [kind: "resolve" | "read", ...values: string[]];

export interface Inputs {
  readonly questions: readonly Question[];
  /** Of all the answers. */
  readonly digest: string;
}

const { stringify } = JSON;
const FAILED = Symbol("failed");

const asked = new Map<string, { readonly question: Question; answer: unknown }>();

/** Notes a question with its answer, which must be plain data. */
export function asking<Answer>(question: Question, ask: () => Answer): Answer {
  const entry = { question, answer: FAILED as unknown };
  asked.set(question.join("\0"), entry);
  return (entry.answer = ask());
}

/** Undefined if some question has ended in an error. */
export function inputsSoFar(): Inputs | undefined {
  const entries = [...asked.values()];
  if (entries.some(({ answer }) => answer === FAILED)) return undefined;
  return { questions: entries.map(({ question }) => question), digest: digest(stringify(entries)) };
}

export function forgetInputs(): void {
  asked.clear();
}
