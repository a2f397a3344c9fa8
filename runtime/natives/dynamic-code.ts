/** `new Function` and `eval`. Their code is instrumented like any other, so that its draws and writes are seen. */
import { Cell } from "../code.js";
import { generatorFunctionPrototype } from "../helpers/generators.js";
import { asyncFunctionPrototype, asyncGeneratorFunctionPrototype } from "../helpers/tasks.js";
import { writeOddly } from "../helpers/writes.js";
import { instantiate } from "../modules/instance.js";
import { asLoader } from "../modules/intrinsics.js";
import { type AnyFunction, apply, call, SafeMap, setPrototypeOf } from "../primordials.js";
import { installEval } from "./eval.js";
import { standIns } from "./stand-ins.js";

const { toString } = Function.prototype;
const makers = new SafeMap<string, AnyFunction>();

function makerOf(text: string): AnyFunction {
  const instance = instantiate("new Function", { text: `return ${text}`, language: "javascript", goal: "script", given: [] });
  instance.link(() => new Cell(undefined));
  return instance.body;
}

export function installDynamicCode(): void {
  installEval();
  for (const native of [Function.prototype, generatorFunctionPrototype, asyncFunctionPrototype, asyncGeneratorFunctionPrototype].map((each: object) => each.constructor as AnyFunction)) {
    standIns.set(native, function self(...parts: unknown[]): unknown {
      // The native constructor checks the syntax, and puts the parts together.
      const text = call(toString, apply(native, undefined, parts)) as string;
      if (!makers.has(text)) makers.set(text, asLoader(() => makerOf(text)));
      const made = makers.get(text)!() as AnyFunction;
      if (new.target && new.target !== self) setPrototypeOf(writeOddly(made), new.target.prototype as object);
      return made;
    });
  }
}
