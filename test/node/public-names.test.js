import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { builtNames, listedNames } from '../../scripts/public-names.js';

const lacking = (names, others) => names.filter((name) => !others.includes(name));

describe('public-names.txt', () => {
  it('names nothing that the package has lost', () => {
    assert.deepEqual(lacking(listedNames(), builtNames(true)), []);
  });

  it('names all that the package offers: `npm run names` adds to it', () => {
    assert.deepEqual(lacking(builtNames(), listedNames()), []);
  });
});
