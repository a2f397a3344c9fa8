/** Why a value cannot be carried into the checker, each cause with the way out that fits it. */

/** Thrown for a value that cannot be copied into the checker. The message ends the sentence "It is …". */
export class Uncarriable extends Error {
  constructor(
    what: string,
    readonly wayOut: string,
  ) {
    super(what);
  }
}

export const cannotCarry = (name: string, { message }: Uncarriable): string =>
  `The function uses ${name}, which cannot be carried into the checker. It is ${message}`;

export const CHECK_A_FILE = "Export the function from a module of its own, and name that: check(file, { entry })";
const MAKE_INSIDE = "Make it inside the function, or put the plain data that it stands for in a const";
const CALL_THE_MAKER = "Call the function that made it inside the checked function";

export const hiddenState = (what: string): Uncarriable => new Uncarriable(what, MAKE_INSIDE);
export const oddClass = (what: string): Uncarriable => new Uncarriable(what, CHECK_A_FILE);
export const oddMock = (what: string): Uncarriable =>
  new Uncarriable(`a mock ${what}`, "Give it an implementation of your own, or use a plain function");

export const DRAWN = new Uncarriable(
  "a value that was drawn at random before the check began",
  "Draw it inside the function, so that every value is explored, or use a fixed value",
);
export const PENDING = new Uncarriable(
  "a promise that has not settled",
  "Await it before the assertion, or start its work inside the function",
);
export const NATIVE = new Uncarriable(
  "a function of Node's or of an addon's",
  "Pass in a fake that is written in JavaScript",
);
export const OF_RUNNER = new Uncarriable(
  "a part of the test runner",
  "Set up mocks and timers before the assertion. In the function or the predicate, use expect or node:assert",
);
export const OWN_EQUALITY = new Uncarriable(
  "an expect to which equality testers were added",
  "Use node:assert, or return true or false",
);
export const OF_BROWSER = new Uncarriable(
  "a part of the simulated browser",
  "Read what you need from it before the assertion, or put a plain object in its place",
);
export const IMPORTS = new Uncarriable(
  "a function that uses import() or import.meta",
  "Import at the top of the file, and keep what import.meta gives in a const. Or use check(file, { entry })",
);
export const COMPUTED_FIELD = new Uncarriable("a class that computes the name of a field", "Put the name in a const");
export const LOOSE_METHOD = new Uncarriable(
  "a method that needs its class",
  "Call it on its object: () => object.method()",
);
export const LOOSE_ARROW = new Uncarriable(
  "an arrow function that needs the call in which it was made",
  `${CALL_THE_MAKER}. Or write it as a method of its class`,
);
export const RECEIVER = new Uncarriable(
  "the receiver of the call in which an arrow function was made",
  "Put what you need of it in a const, or make the instance inside the checked function",
);
export const NOT_INITIALISED = new Uncarriable("not yet initialised", "Move its declaration above the assertion");
export const UNNAMED_GLOBAL = new Uncarriable(
  "a global that the function does not mention by name",
  "Write its name in the function",
);
export const ASSIGNED_IMPORT = new Uncarriable(
  "an imported variable that its own module assigns to",
  "Keep the value in an object, or read it through a function of that module",
);
export const SHARED_LOCAL = new Uncarriable(
  "a local variable that one function assigns to and another may share",
  `${CALL_THE_MAKER}, or keep the value in an object`,
);
