/** Resolves after some milliseconds, or rejects with the signal's reason. */
export function delay(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const onAbort = (): void => {
      clearTimeout(timer);
      reject(signal!.reason as Error);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', onAbort);
      resolve();
    }, milliseconds);
    signal?.addEventListener('abort', onAbort);
  });
}

/** How long a loop may hold the main thread, in milliseconds. */
const TIME_SLICE = 25;
let sliceEnd = 0;

/**
 * For long loops: gives a promise when it is time to let the page draw and take input, and otherwise nothing.
 * It must not be awaited inside an IndexedDB transaction, which would commit.
 */
export function breathe(): Promise<void> | undefined {
  if (performance.now() < sliceEnd) return undefined;
  // A message, because timers slow to one a second in a tab that is not in front.
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      sliceEnd = performance.now() + TIME_SLICE;
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Visits the items in turn, and breathes between them if there are many. */
export async function eachInTurn<T>(
  items: readonly T[],
  visit: (item: T, index: number) => unknown,
): Promise<void> {
  for (let index = 0; index < items.length; index++) {
    const outcome = visit(items[index]!, index);
    if (outcome instanceof Promise) await outcome;
    if (index % 100 === 99) await breathe();
  }
}

export function chunksOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
