import { isPromise } from "./realm.ts";

/** A result that is there at once, unless there was something to wait for. Hot paths then pay for no promise. */
export type MaybePromise<Value> = Value | Promise<Value>;

/** Carries on at once where there is nothing to wait for. */
export function andThen<In, Out>(value: MaybePromise<In>, next: (value: In) => MaybePromise<Out>): MaybePromise<Out> {
  return isPromise(value) ? value.then(next) : next(value);
}

/** `Promise.all`, without a promise if none of the values is one. */
export function allOf<Value>(values: readonly MaybePromise<Value>[]): MaybePromise<readonly Value[]> {
  return values.every((value): value is Value => !isPromise(value)) ? values : Promise.all(values);
}
