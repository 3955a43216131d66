export type MaybeAsync<T> = T | Promise<T>;

/** Goes on with a value at once, or when it arrives if it is a promise. */
export function andThen<T, U>(value: MaybeAsync<T>, next: (value: T) => MaybeAsync<U>): MaybeAsync<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** The values at once, unless one of them is a promise. */
export function allOf<T>(values: MaybeAsync<T>[]): MaybeAsync<T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as T[]);
}
