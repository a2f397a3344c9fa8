/** How a function of a generator gets a stand-in, and how that reads and writes the generator's state. */
import { isCell } from "../heap/kinds.js";
import { stored, writeKeyed, setCell } from "../language/writes.js";
import { view } from "../lazy/bytes.js";
import { type Cell, Closure, type Code } from "../machine/code.js";
import { passThrough } from "../machine/frames.js";
import { abandon, machine } from "../machine/machine.js";
import {
  type AnyFunction,
  append,
  apply,
  construct,
  copyOf,
  getOwnPropertyDescriptor,
  isView,
  SafeWeakMap,
} from "../machine/primordials.js";
import { recording, spoil } from "../machine/tracers.js";

export class Call {
  constructor(
    readonly self: AnyFunction,
    readonly closure: AnyFunction,
    readonly receiver: unknown,
    readonly values: unknown[],
    private readonly newTarget: AnyFunction | undefined,
  ) {}

  /** Calls the program's function as the stand-in's last act. */
  forward(): unknown {
    const result = this.invoke(this.values);
    return machine.unwinding ? passThrough(this.self, this.closure) : result;
  }

  /** Calls it, with more to do afterwards. A state within the call cannot be saved. */
  run(values = this.values): unknown {
    const result = this.invoke(values);
    return machine.unwinding ? abandon() : result;
  }

  private invoke(values: unknown[]): unknown {
    const { closure, newTarget } = this;
    if (!newTarget) return apply(closure, this.receiver, values);
    return construct(closure, values, newTarget === this.self ? closure : newTarget);
  }
}

/** What happens in the place of a call. */
export type Role = (call: Call) => unknown;

export function giveRole(code: Code, role: Role): void {
  const standIns = new SafeWeakMap<object, AnyFunction>();
  code.standInFor = (closure): AnyFunction => {
    if (!standIns.has(closure))
      standIns.set(closure, function self(this: unknown, ...values: unknown[]): unknown {
        if (recording.active) spoil();
        return role(new Call(self, closure, this, values, new.target as AnyFunction | undefined));
      });
    return standIns.get(closure)!;
  };
}

/** For the functions of a module with a generator: the top-level variables that each names. */
export const namedVariables = new SafeWeakMap<Code, readonly Cell[]>();

/** The variables that a function of the program's can reach by itself. */
export function variablesOf(closure: object): unknown[] {
  const variables = copyOf(Closure.capturedBy(closure));
  const named = namedVariables.get(Closure.codeOf(closure)!) ?? [];
  for (let i = 0; i < named.length; i++) append(variables, named[i]);
  return variables;
}

/** A captured variable, an element or an own property. No getter is called. */
export function readSlot(holder: object, key: PropertyKey): unknown {
  if (isCell(holder)) return holder.value;
  return isView(holder) ? (view(holder) as never)[key] : getOwnPropertyDescriptor(holder, key)?.value;
}

export function writeSlot(holder: object, key: PropertyKey, value: unknown): void {
  if (isCell(holder)) setCell(holder, value);
  else (writeKeyed(holder, key) as Record<PropertyKey, unknown>)[key] = stored(holder, key, value);
}
