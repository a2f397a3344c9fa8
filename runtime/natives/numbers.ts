/** Stand-ins for the numeric built-ins that can work on a draw. */
import { constructNative } from "../calls/new-targets.js";
import { callable } from "../calls/stand-ins.js";
import { identical, textOf, truthy } from "../language/operators.js";
import {
  absolute,
  add,
  ceilingOf,
  isEqual,
  isLess,
  isRoundedToInteger,
  multiply,
  round,
  settled,
  signOf,
  toReal,
  truncate,
  zeroOf,
} from "../lazy/arithmetic.js";
import { isComposite, mayBeObject, onParts, whole } from "../lazy/composite.js";
import { convertible, lazyPrimitive, uncovered } from "../lazy/conversions.js";
import { concrete, type Draw, isDiscrete, isDraw, type Real } from "../lazy/draw.js";
import { MATH_ON_DRAWS, refuseFunction } from "../lazy/functions.js";
import { extremeOf, inDoubles, mayBeNaN } from "../lazy/in-doubles.js";
import { floorOf, isInteger, lazyFloorOf } from "../lazy/integers.js";
import { leaveToRounding } from "../lazy/rounding.js";
import { deferring, extremeOfPicks, isPick, onPicks, pickOfFloor } from "../lazy/picks.js";
import { factsOf, isUnknown, mayBeNotANumber } from "../lazy/unknown.js";
import { Op } from "../machine/instructions.js";
import { machine } from "../machine/machine.js";
import { type AnyFunction, append, apply, call, is, isObject } from "../machine/primordials.js";
import { standIns } from "../machine/stand-in-table.js";
import { areTraced, compute, isTracedNumber } from "../machine/tracers.js";
import { numberFrom } from "../text/numbers.js";
import { asNumber, typeOfComposite } from "../text/operands.js";
import { compose, fromResults, isText, Numeral, unknownText } from "../text/parts.js";
import { isDecimal, parseDraw, parseUnknown } from "./parse-int.js";
import { unknownResult } from "./unknowns.js";

const { abs, ceil, floor, max, min, round: nativeRound } = Math;

function unary(native: (x: number) => number, lazy: (draw: Draw) => Real, op?: Op): AnyFunction {
  return (value: unknown): unknown => {
    if (op !== undefined && isTracedNumber(value)) return compute(op, value);
    const number = asNumber(value);
    if (isPick(number)) return onPicks(native, [number]);
    if (isUnknown(number)) return unknownResult(native, [number]);
    const x = toReal(number);
    return typeof x === "number" ? native(x) : deferring(x, () => lazy(x));
  };
}

/** Rounds to an integer. A draw that has underflowed may be -0, which that leaves as it is. */
const keepingZero =
  (toInteger: (draw: Draw) => Real) =>
  (draw: Draw): Real =>
    machine.coarseDraws && !isDiscrete(draw) && isEqual(draw, 0) ? zeroOf(draw) : toInteger(draw);

function arePicksOrNumbers(values: readonly unknown[]): boolean {
  let hasPick = false;
  for (let i = 0; i < values.length; i++) {
    if (isPick(values[i])) hasPick = true;
    else if (typeof values[i] !== "number") return false;
  }
  return hasPick;
}

function minOrMax(native: (x: number, y: number) => number, start: number, op: Op): (values: unknown[]) => unknown {
  return (values) => {
    if (values.length === 2 && areTraced(values[0], values[1])) return compute(op, values[0], values[1]);
    const unknown = machine.composites ? unknownResult(native, values) : undefined;
    if (unknown !== undefined) return unknown;
    if (values.length === 2 && arePicksOrNumbers(values)) return onPicks(native, values);
    const extreme = machine.composites && arePicksOrNumbers(values) ? extremeOfPicks(values, start > 0) : undefined;
    if (extreme !== undefined) return extreme;
    for (let i = 0; i < values.length; i++) values[i] = toReal(asNumber(values[i]));
    let best: Real = start;
    for (let i = 0; i < values.length; i++) {
      const next = values[i] as Real;
      if (typeof best === "number" && typeof next === "number") best = native(best, next);
      else if (best !== best || next !== next) best = NaN;
      // The two zeros compare as equal.
      else if (is(best, -0) || is(next, -0))
        best = isEqual(best, next)
          ? native(zeroOf(best), zeroOf(next))
          : (start > 0 ? isLess(next, best) : isLess(best, next))
            ? next
            : best;
      else best = i === 0 ? next : extremeOf(best, next, start > 0);
    }
    return best;
  };
}

/** Any other function of `Math`. Discrete draws are split into their values first, so that its own rounding counts. */
function elementary(native: AnyFunction): AnyFunction {
  const { length, name } = native;
  const truncates = name === "imul" || name === "clz32";
  const onDraws = MATH_ON_DRAWS[name] ?? ((): never => refuseFunction(name));
  return (...values: unknown[]): unknown => {
    while (name !== "hypot" && values.length < length) append(values, undefined);
    if (name !== "hypot") values.length = length;
    const unknown =
      machine.composites || (truncates && machine.lazyIntegers) ? unknownResult(native, values) : undefined;
    if (unknown !== undefined) return unknown;
    if (machine.composites && arePicksOrNumbers(values)) return onPicks(native, values);
    let isLazy = false;
    for (let i = 0; i < values.length; i++) {
      const x = toReal(asNumber(values[i]));
      isLazy =
        typeof (values[i] = typeof x === "number" ? x : settled(truncates ? truncate(x) : x)) !== "number" || isLazy;
    }
    return isLazy ? inDoubles(name, onDraws, values as Real[]) : apply(native, undefined, values);
  };
}

/**
 * For a test such as `Number.isInteger`, which is given a plain number of the same class in the place of a draw.
 * Only if it `seesFractions` do integers differ from the other finite numbers.
 */
function numberTest(native: AnyFunction, seesFractions: boolean): AnyFunction {
  const converts = native === isFinite || native === isNaN;
  return (covered: unknown): unknown => {
    const given = uncovered(covered);
    const value = converts || !isText(given) ? asNumber(given) : "";
    if (isPick(value)) return onPicks(native, [value]);
    if (isUnknown(value))
      return native(mayBeNotANumber(value) || (seesFractions && !factsOf(value).isInteger) ? whole(value) : 1);
    if (!isDraw(value)) return native(value);
    machine.lookedAtDraw = true;
    if (isDiscrete(value)) return native(isInteger(value) || !seesFractions ? 1 : settled(value));
    if (mayBeNaN(value)) leaveToRounding();
    if (native(Infinity) !== native(1) && (isEqual(value, Infinity) || isEqual(value, -Infinity)))
      return native(Infinity);
    return native(seesFractions && isRoundedToInteger(value) ? 1 : 0.5);
  };
}

export function installNumbers(): void {
  installMath();
  installTests();
  installConversions();
  installMethods();
}

function installMath(): void {
  for (const name of Object.getOwnPropertyNames(Math)) {
    const native: unknown = Reflect.get(Math, name);
    if (typeof native === "function" && name !== "random") standIns.set(native, elementary(native as AnyFunction));
  }
  // The most common ones each have a function of their own, which the engine can specialise.
  const floorOfDraw = keepingZero(floorOf);
  const [roundDown, roundUp] = [unary(floor, floorOfDraw, Op.Floor), unary(ceil, ceilingOf, Op.Ceil)];
  const [roundNear, magnitude] = [
    unary(nativeRound, keepingZero(round), Op.Round),
    unary(abs, (x) => inDoubles("abs", absolute, [x]), Op.Abs),
  ];
  const [least, greatest] = [minOrMax(min, Infinity, Op.Min), minOrMax(max, -Infinity, Op.Max)];
  const isPair = (values: unknown[]): values is [number, number] =>
    values.length === 2 && typeof values[0] === "number" && typeof values[1] === "number";
  standIns.set(floor, (x: unknown) =>
    typeof x === "number"
      ? floor(x)
      : !isDraw(x)
        ? roundDown(x)
        : machine.plan.lazyPicks
          ? (pickOfFloor(x) ?? roundDown(x))
          : floorOfDraw(x),
  );
  standIns.set(ceil, (x: unknown) => (typeof x === "number" ? ceil(x) : roundUp(x)));
  standIns.set(nativeRound, (x: unknown) => (typeof x === "number" ? nativeRound(x) : roundNear(x)));
  standIns.set(abs, (x: unknown) => (typeof x === "number" ? abs(x) : magnitude(x)));
  standIns.set(min, (...values: unknown[]) => (isPair(values) ? min(values[0], values[1]) : least(values)));
  standIns.set(max, (...values: unknown[]) => (isPair(values) ? max(values[0], values[1]) : greatest(values)));
  standIns.set(Math.trunc, unary(Math.trunc, keepingZero(truncate), Op.Trunc));
  standIns.set(Math.sign, unary(Math.sign, signOf));
}

function installTests(): void {
  for (const native of [Number.isFinite, Number.isInteger, Number.isNaN, isFinite, isNaN])
    standIns.set(native, numberTest(native as AnyFunction, native === Number.isInteger));
  const isSafe = numberTest(Number.isSafeInteger as AnyFunction, true);
  standIns.set(
    Number.isSafeInteger,
    (x: unknown) =>
      isSafe(isUnknown(x) ? whole(x) : x) && !(isDraw(x) && (isLess(x, -(2 ** 53), true) || isLess(2 ** 53, x, true))),
  );
  const isReal = (x: unknown): x is Real => typeof x === "number" || isDraw(x);
  standIns.set(is, (x: unknown, y: unknown) => {
    if (is(x, y) && !mayBeNotANumber(x)) return true;
    if (isText(x) || isText(y)) return identical(x, y);
    if (isComposite(x) || isComposite(y)) return callable(is)(whole(x), whole(y)) as boolean;
    if (!(isDraw(x) || isDraw(y)) || !isReal(x) || !isReal(y)) return false;
    if (mayBeNaN(x) || mayBeNaN(y)) leaveToRounding();
    // A lazy integer is never -0.
    if ((is(x, -0) && isDiscrete(y as Draw)) || (is(y, -0) && isDiscrete(x as Draw))) return false;
    return isEqual(x, y) && (!mayBeNegativeZero(x, y) || !isEqual(x, 0) || is(zeroOf(x), zeroOf(y)));
  });
}

const mayBeNegativeZero = (x: Real, y: Real): boolean => (isDraw(x) && !isDiscrete(x)) || (isDraw(y) && !isDiscrete(y));

function installConversions(): void {
  const { Boolean: NativeBoolean, Number: NativeNumber, parseFloat, parseInt } = globalThis;
  standIns.set(NativeNumber, function standIn(...values: unknown[]): unknown {
    if (new.target)
      return constructNative(NativeNumber, values.length > 0 ? [convertible(values[0])] : [], new.target, standIn);
    if (values.length === 0) return 0;
    if (isObject(values[0])) values[0] = asNumber(lazyPrimitive(values[0], "number"));
    return isDraw(values[0]) || isPick(values[0]) || isUnknown(values[0])
      ? values[0]
      : apply(NativeNumber, undefined, values);
  });
  standIns.set(NativeBoolean, function standIn(value: unknown): unknown {
    return new.target ? constructNative(NativeBoolean, [truthy(value)], new.target, standIn) : !!truthy(value);
  });
  standIns.set(parseFloat, (text: string) =>
    isDraw(text) ? text : isText(text) ? numberFrom(text, parseFloat) : parseFloat(text),
  );
  standIns.set(parseInt, (text: unknown, radix: number) => {
    if (isText(text) && !isObject(radix)) return numberFrom(text, (plain) => parseInt(plain, radix), false);
    if (isPick(text) && !isObject(radix)) return onPicks(parseInt, [text, radix]);
    if (isUnknown(text) && isDecimal(radix)) return parseUnknown(text);
    return isDraw(text) ? parseDraw(text, radix) : parseInt(text as string, radix);
  });
}

function installMethods(): void {
  const { toFixed, valueOf } = Number.prototype;
  const { toString } = Object.prototype;
  const methods = {
    valueOf(this: unknown): unknown {
      const value = uncovered(this);
      return isDraw(value) || typeOfComposite(value) === "number" ? value : call(valueOf, value);
    },
    toString(this: unknown): unknown {
      return mayBeObject(this)
        ? call(methods.toString, uncovered(this))
        : call(toString, typeOfComposite(this) === "string" ? "" : isDraw(this) || isComposite(this) ? 0.5 : this);
    },
    toFixed(this: unknown, digits: unknown): unknown {
      if (isPick(this) && !isObject(digits) && call(toFixed, 0, digits))
        return onPicks((value: number) => value.toFixed(digits as number), [this], fromResults);
      if (isUnknown(this) && !isObject(digits) && call(toFixed, 0, digits)) return textOf(this);
      if (!isDraw(this) || isDiscrete(this)) return call(toFixed, concrete(this, "a number"), digits);
      // The native method checks the digits, and says how many there are.
      const places = max((call(toFixed, 0, digits) as string).length - 2, 0);
      const sign = signOf(this);
      if (sign === 0) return call(toFixed, 0, places);
      // From 1e21 on, the text has an exponent.
      if (!isLess(multiply(this, sign), 1e21)) return unknownText();
      const scaled = add(multiply(this, sign * 10 ** places), 0.5) as Draw;
      if (!isLess(scaled, 2 ** 48)) return unknownText();
      const units = lazyFloorOf(scaled);
      const text =
        typeof units === "number"
          ? (call(toFixed, units / 10 ** places, places) as string)
          : new Numeral(units, 10, places);
      return onParts(() => compose([sign < 0 ? "-" : "", text]));
    },
  };
  standIns.set(valueOf, methods.valueOf);
  standIns.set(toString, methods.toString);
  standIns.set(toFixed, methods.toFixed);
}
