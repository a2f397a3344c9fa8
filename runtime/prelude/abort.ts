/** `AbortController` and `AbortSignal`, and the `DOMException` that is their default reason. */
import { insert, invoke, nativeDOMException } from "../async/intrinsics.js";
import { Event, EventTarget } from "./event-target.js";
import { coded, invalidType } from "./node-errors.js";
import { isObject } from "./promises.js";
import { setTimeout } from "./timers.js";

export class DOMException extends Error {
  readonly #code: unknown;

  static {
    // The constants, such as `ABORT_ERR`.
    for (const [name, value] of Object.entries(nativeDOMException()))
      for (const owner of [this, this.prototype]) Object.defineProperty(owner, name, { value, enumerable: true });
  }

  constructor(message = "", options: string | { name?: string; cause?: unknown } = "Error") {
    super(message, isObject(options) ? (options as ErrorOptions) : undefined);
    const name = `${typeof options === "object" ? options.name : options}`;
    Object.defineProperty(this, "name", { value: name, configurable: true });
    this.#code = new (nativeDOMException())("", name).code;
  }

  /** Node's own functions, such as `structuredClone`, still throw the native class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (
      invoke(Function.prototype[Symbol.hasInstance], this, [value]) === true ||
      (this === DOMException && value instanceof nativeDOMException())
    );
  }

  get [Symbol.toStringTag](): string {
    return "DOMException";
  }
  get code(): unknown {
    return this.#code;
  }
}

class AbortEvent extends Event {
  override get isTrusted(): boolean {
    return true;
  }
}

/** Only this module may make a signal. */
const PERMIT = {};
let abort: (signal: AbortSignal, reason: unknown) => void;

const defaultReason = (): DOMException => new DOMException("This operation was aborted", "AbortError");

export class AbortSignal extends EventTarget {
  #aborted = false;
  #reason: unknown;
  #handler: unknown = null;
  #listens = false;
  /** The signals that `any` has made from this one. */
  readonly #dependants: AbortSignal[] = [];

  static {
    abort = (signal, reason): void => {
      if (signal.#aborted) return;
      signal.#aborted = true;
      signal.#reason = reason;
      signal.dispatchEvent(new AbortEvent("abort"));
      for (let i = 0; i < signal.#dependants.length; i++) abort(signal.#dependants[i], reason);
    };
  }

  constructor(permit: object) {
    super();
    if (permit !== PERMIT) throw coded(new TypeError("Illegal constructor"), "ERR_ILLEGAL_CONSTRUCTOR");
  }

  static abort(reason: unknown = defaultReason()): AbortSignal {
    const signal = new AbortSignal(PERMIT);
    abort(signal, reason);
    return signal;
  }

  static timeout(delay: number): AbortSignal {
    if (typeof delay !== "number") throw invalidType("delay", "of type number");
    if (!Number.isInteger(delay) || delay < 0 || delay >= 2 ** 32)
      throw coded(new RangeError('The value of "delay" is out of range'), "ERR_OUT_OF_RANGE");
    const signal = new AbortSignal(PERMIT);
    setTimeout(
      () => abort(signal, new DOMException("The operation was aborted due to timeout", "TimeoutError")),
      delay,
    ).unref();
    return signal;
  }

  static any(signals: Iterable<AbortSignal>): AbortSignal {
    const sources = [...signals];
    if (!sources.every((source) => isObject(source) && #aborted in source))
      throw invalidType("signals", "a list of AbortSignal");
    const aborted = sources.find((source) => source.#aborted);
    const signal = new AbortSignal(PERMIT);
    if (aborted) abort(signal, aborted.#reason);
    else for (let i = 0; i < sources.length; i++) insert(sources[i].#dependants, signal);
    return signal;
  }

  override get [Symbol.toStringTag](): string {
    return "AbortSignal";
  }
  get aborted(): boolean {
    return this.#aborted;
  }
  get reason(): unknown {
    return this.#reason;
  }
  get onabort(): unknown {
    return this.#handler;
  }

  set onabort(handler: unknown) {
    if (!this.#listens)
      this.addEventListener("abort", (event: Event) =>
        typeof this.#handler === "function" ? invoke(this.#handler, this, [event]) : undefined,
      );
    this.#listens = true;
    this.#handler = handler;
  }

  throwIfAborted(): void {
    if (this.#aborted) throw this.#reason;
  }
}

export class AbortController {
  readonly #signal = new AbortSignal(PERMIT);

  get [Symbol.toStringTag](): string {
    return "AbortController";
  }
  get signal(): AbortSignal {
    return this.#signal;
  }

  abort(reason: unknown = defaultReason()): void {
    abort(this.#signal, reason);
  }
}
