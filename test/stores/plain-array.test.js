import { CONTRACT_STORES } from '../harness/stores.js';
import { agreesWithPlainArray } from './plain-array.js';

describe('random writes and queries', () => {
  for (const [name, makeStore] of Object.entries(CONTRACT_STORES)) {
    it(`give the same answers on ${name} as on a plain array`, () =>
      agreesWithPlainArray(makeStore, name === 'MemoryStore' ? 300 : 40));
  }
});
