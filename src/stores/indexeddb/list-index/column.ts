import { searchableText } from '../../../query/conditions.js';
import type { Property } from '../../../schema/property.js';
import { type Rank, fold } from '../../../support/collation.js';
import { countWhile } from '../../../support/ordering.js';
import { type Packed, unpack } from './format.js';

/** One packed column in memory. A row is known by its slot: its position in key order. */
export class Column {
  readonly size: number = 0;
  readonly #chunks: readonly Packed[];
  /** The first slot of each chunk. */
  readonly #starts: number[] = [];
  #ranked: { property: Property; ranks: Rank[] } | undefined;
  #foldedTexts: string[][] | undefined;

  constructor(chunks: readonly Packed[]) {
    this.#chunks = chunks;
    for (const { codes } of chunks) {
      this.#starts.push(this.size);
      this.size += codes.length;
    }
  }

  at(slot: number): unknown {
    const position = countWhile(this.#starts.length, (index) => this.#starts[index]! <= slot) - 1;
    const chunk = this.#chunks[position]!;
    return unpack(chunk, chunk.codes[slot - this.#starts[position]!]!);
  }

  /** For each slot, what its value is ordered by. */
  ranks(property: Property): readonly Rank[] {
    if (this.#ranked?.property !== property) {
      const ranks: Rank[] = [];
      for (const [position, own] of this.#convert((value) => property.rank(value)).entries()) {
        const { codes } = this.#chunks[position]!;
        for (let index = 0; index < codes.length; index++) ranks.push(own[codes[index]!] as Rank);
      }
      this.#ranked = { property, ranks };
    }
    return this.#ranked.ranks;
  }

  /** For each slot, 1 if its value passes. */
  mask(test: (value: unknown) => boolean): Uint8Array {
    return this.#spread(this.#convert(test));
  }

  /** For each slot, 1 if its value holds the text, whatever its case and accents. */
  search(text: string): Uint8Array {
    const wanted = fold(text);
    this.#foldedTexts ??= this.#convert((value) => fold(searchableText(value)));
    return this.#spread(this.#foldedTexts.map((texts) => texts.map((folded) => folded.includes(wanted))));
  }

  /** For each chunk, the result for each of its distinct values. */
  #convert<T>(convert: (value: unknown) => T): T[][] {
    const known = new Map<unknown, T>();
    return this.#chunks.map((chunk) => {
      // Values that repeat within a chunk, as days do, come again in the next.
      const doRepeat = chunk.values.length < chunk.codes.length * 0.75 && !chunk.isInstants;
      return chunk.values.map((value, code) => {
        if (!doRepeat) return convert(unpack(chunk, code));
        let result = known.get(value);
        if (result === undefined) known.set(value, (result = convert(value)));
        return result;
      });
    });
  }

  #spread(verdicts: boolean[][]): Uint8Array {
    const mask = new Uint8Array(this.size);
    for (const [position, { codes }] of this.#chunks.entries()) {
      const start = this.#starts[position]!;
      const own = verdicts[position]!;
      for (let index = 0; index < codes.length; index++) mask[start + index] = own[codes[index]!] ? 1 : 0;
    }
    return mask;
  }
}
