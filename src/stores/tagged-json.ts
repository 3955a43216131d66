// Stored values as JSON, with nothing lost: what JSON lacks goes in an object with one `$` name.
import { fromBase64, toBase64 } from '../support/base64.js';
import { isPlainObject, mapValues } from '../support/objects.js';

interface TaggedFile {
  name: string;
  type: string;
  lastModified: number;
  base64: string;
}

const TAGS = ['$date', '$file', '$object'];

function tagOf(object: Record<string, unknown>): string | undefined {
  const names = Object.keys(object);
  return names.length === 1 && TAGS.includes(names[0]!) ? names[0] : undefined;
}

export async function toTaggedJson(value: unknown): Promise<unknown> {
  const fileReads: Promise<unknown>[] = [];

  function tag(item: unknown): unknown {
    if (item instanceof Date) return { $date: item.toISOString() };
    if (item instanceof File) {
      const $file: TaggedFile = {
        name: item.name,
        type: item.type,
        lastModified: item.lastModified,
        base64: '',
      };
      fileReads.push(item.arrayBuffer().then((bytes) => ($file.base64 = toBase64(new Uint8Array(bytes)))));
      return { $file };
    }
    if (Array.isArray(item)) return item.map(tag);
    if (!isPlainObject(item)) return item;
    // A user's own JSON may look like a tag.
    return tagOf(item) ? { $object: mapValues(item, tag) } : mapValues(item, tag);
  }

  const tagged = tag(value);
  await Promise.all(fileReads);
  return tagged;
}

export function fromTaggedJson(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(fromTaggedJson);
  if (!isPlainObject(value)) return value;

  switch (tagOf(value)) {
    case '$date': {
      const date = new Date(value.$date as string);
      if (Number.isNaN(date.getTime())) throw new Error(`${JSON.stringify(value.$date)} is not a date`);
      return date;
    }
    case '$file': {
      const { name, base64, ...options } = value.$file as TaggedFile;
      return new File([fromBase64(base64)], name, options);
    }
    case '$object':
      return mapValues(value.$object as Record<string, unknown>, fromTaggedJson);
    default:
      return mapValues(value, fromTaggedJson);
  }
}
