const SAMPLE_SIZE = 400;
/** Four standard deviations of a position's place in the sample, at their widest. */
const MARGIN = 40;

/** How many of `count` ordered items pass a test that holds for the first ones only. */
export function countWhile(count: number, test: (index: number) => boolean): number {
  let low = 0;
  for (let high = count; low < high;) {
    const middle = (low + high) >>> 1;
    if (test(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * What `items.sort(compare).slice(start, end)` gives, in linear time where the slice is short: a sorted sample
 * tells between which two items the slice lies, and only those between them are kept. No two items may tie.
 */
export function sliceInOrder(
  items: Uint32Array,
  start: number,
  end: number,
  compare: (a: number, b: number) => number,
): Uint32Array {
  const { length } = items;
  if (start >= Math.min(end, length)) return new Uint32Array();

  if (length > 2 * SAMPLE_SIZE && end - start < length / 4) {
    const sample = Array.from({ length: SAMPLE_SIZE }, () => items[Math.floor(Math.random() * length)]!).sort(
      compare,
    );
    const low = sample[Math.floor((start / length) * SAMPLE_SIZE) - MARGIN];
    const high = sample[Math.ceil((end / length) * SAMPLE_SIZE) + MARGIN];

    const kept = new Uint32Array(length);
    let keptCount = 0;
    let belowCount = 0;
    for (let index = 0; index < length; index++) {
      const item = items[index]!;
      if (high !== undefined && compare(item, high) > 0) continue;
      if (low !== undefined && compare(item, low) < 0) belowCount++;
      else kept[keptCount++] = item;
    }
    // An unlucky sample costs a whole sort, and never a wrong answer.
    const holdsSlice = belowCount <= start && belowCount + keptCount >= Math.min(end, length);
    if (holdsSlice && keptCount < length)
      return sliceInOrder(kept.subarray(0, keptCount), start - belowCount, end - belowCount, compare);
  }
  return items.sort(compare).subarray(start, end);
}
