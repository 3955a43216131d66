/** Looks a name up without reaching `constructor`, `__proto__` or anything else inherited. */
export function own<T>(source: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return source && Object.hasOwn(source, name) ? source[name] : undefined;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

function describeFile({ name, type, size, lastModified }: Partial<File>): string {
  return [name, type, size, lastModified].join();
}

/** Whether two stored values are the same: primitives, dates, files, and lists or objects of those. */
export function isEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a instanceof Date) return b instanceof Date && a.getTime() === b.getTime();
  // Reading a file's bytes is asynchronous, so two reads of one file are matched by its description.
  if (a instanceof Blob) return b instanceof Blob && describeFile(a) === describeFile(b);
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, index) => isEqual(item, b[index]));
  }
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => isEqual(a[name], own(b, name)));
}

/** A deep copy of a stored value. Files cannot change, so they are shared. */
export function copy<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return new Date(value) as T;
  if (Array.isArray(value)) return value.map(copy) as T;
  if (!isPlainObject(value)) return value;
  // Every record passes through here several times, and most of its values need no copy.
  const result: Record<string, unknown> = { ...value };
  for (const name of Object.keys(result))
    if (typeof result[name] === 'object' && result[name]) result[name] = copy(result[name]);
  return result as T;
}

export function mapValues<T, U>(
  source: Readonly<Record<string, T>>,
  convert: (value: T, name: string) => U,
): Record<string, U> {
  // Spreading is fast, and keeps a name such as `__proto__` a plain one.
  const result: Record<string, unknown> = { ...source };
  for (const name of Object.keys(source)) result[name] = convert(source[name]!, name);
  return result as Record<string, U>;
}

export function pick<T>(source: Readonly<Record<string, T>>, names: readonly string[]): Record<string, T> {
  return Object.fromEntries(names.map((name) => [name, source[name] as T]));
}

/** Groups items, in the order in which each group first appears. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Compact JSON with sorted names, which is the same text for equal values. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    isPlainObject(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
}
