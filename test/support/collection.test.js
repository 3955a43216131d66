import { expect } from 'chai';
import { Collection } from 'pair-spa';

const people = new Collection([
  { id: 9, name: 'Øystein', team: 'b' },
  { id: 2, name: 'paul', team: 'a' },
  { id: 5, name: null, team: 'b' },
]);

describe('a Collection', () => {
  it('chains without changing its source', () => {
    expect([...people.sortBy('name').pluck('id')]).to.deep.equal([5, 9, 2]);
    expect(
      people
        .filter(({ team }) => team === 'b')
        .sortBy(({ id }) => id, 'desc')
        .map(({ id }) => id * 2)
        .toArray(),
    ).to.deep.equal([18, 10]);
    expect([
      people.first().id,
      people.first(({ id }) => id < 0),
      people.last().id,
      people.sum('id'),
    ]).to.deep.equal([9, null, 5, 16]);
  });

  it('keys and groups in the order met', () => {
    expect([...people.keyBy('id').keys()]).to.deep.equal([9, 2, 5]);
    expect(people.groupBy('team').get('b').pluck('id').toArray()).to.deep.equal([9, 5]);
    expect(people.pluck('team', 'id').toArray()).to.deep.equal({ 9: 'b', 2: 'a', 5: 'b' });
  });

  it('names a property that its items lack', () => expect(() => people.pluck('nmae')).to.throw('"nmae"'));
});
