import { expect } from 'chai';
import fc from 'fast-check';
import { deflateSync, inflateSync, strFromU8, strToU8 } from 'fflate';
import { Router } from 'pair-spa';

const toBytes = (token) => strToU8(atob(token.replaceAll('-', '+').replaceAll('_', '/')), true);
const toToken = (bytes) =>
  btoa(strFromU8(bytes, true)).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
const texts = fc
  .array(fc.tuple(fc.string({ unit: 'binary', maxLength: 12 }), fc.integer({ min: 1, max: 40 })), {
    maxLength: 8,
  })
  .map((runs) => runs.map(([text, count]) => text.repeat(count)).join(''));

describe('an encoded parameter', () => {
  it('is read by another inflater, and read from any level of another deflater', () => {
    const property = fc.property(texts, fc.constantFrom(0, 1, 9), (text, level) => {
      const route = Router.getInstance().parse('a/b');
      route.setParam(0, text, true);
      expect(JSON.parse(strFromU8(inflateSync(toBytes(route.get(0)))))).to.equal(text);
      route.setParam(0, toToken(deflateSync(strToU8(JSON.stringify(text)), { level })));
      expect(route.get(0, true)).to.equal(text);
    });
    fc.assert(property, { seed: 1951, numRuns: 300 });
  });
});
