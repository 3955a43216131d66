// Work that the user is watching and can cancel. While it runs, a store may wait longer and remember more.

export interface LongWork {
  /** Aborted when the user cancels, and when the work ends. */
  signal: AbortSignal;
  /** Hears for how many milliseconds a server has asked to be left alone, and then a zero. */
  onWait(this: void, milliseconds: number): void;
}

export let longWork: LongWork | undefined;

export async function asLongWork<T>({ signal, onWait }: LongWork, work: () => Promise<T>): Promise<T> {
  const ending = new AbortController();
  const own = (longWork = { signal: AbortSignal.any([signal, ending.signal]), onWait });
  try {
    return await work();
  } finally {
    if (longWork === own) longWork = undefined;
    ending.abort();
  }
}
