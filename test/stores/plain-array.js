// Random writes and queries, answered by a plain array that shares no code with the stores.
import { expect } from 'chai';
import fc from 'fast-check';
import { ActiveRecord } from 'pair-spa';
import { LEVELS, Thing } from './thing.js';

const PLAIN_NAMES = { Øre: 'ore', ore: 'ore', Zürich: 'zurich', abc: 'abc', ABD: 'abd', '': '' };
const VALUES = {
  name: fc.constantFrom(...Object.keys(PLAIN_NAMES)),
  code: fc.integer({ min: -3, max: 12 }),
  level: fc.constantFrom(...LEVELS),
  flag: fc.boolean(),
  day: fc.constantFrom('1999-12-31', '2024-02-29', '2024-10-01'),
  at: fc.constantFrom(-1, 0, 1_700_000_000_123).map((time) => new Date(time)),
};
const names = fc.constantFrom(...Object.keys(VALUES));
const values = fc.record(
  Object.fromEntries(Object.entries(VALUES).map(([name, value]) => [name, fc.option(value, { freq: 4 })])),
  { requiredKeys: [] },
);
const test = names.chain((name) =>
  fc.record({
    name: fc.constant(name),
    op: fc.constantFrom('=', '=', '!=', '<', '<=', '>', '>=', 'in', 'notIn', 'null'),
    a: VALUES[name],
    b: VALUES[name],
  }),
);
const filter = fc.record({
  alternatives: fc.array(fc.array(test, { minLength: 1, maxLength: 2 }), { maxLength: 2 }),
  search: fc.constantFrom('', '', 'OR', 'u'),
});
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ insert: values }) },
  { weight: 2, arbitrary: fc.record({ update: values, position: fc.nat(20) }) },
  { weight: 1, arbitrary: fc.record({ remove: fc.nat(20) }) },
  {
    weight: 4,
    arbitrary: fc.record({
      filter,
      sort: fc.array(fc.tuple(names, fc.boolean()), { maxLength: 2 }),
      page: fc.integer({ min: 1, max: 2 }),
    }),
  },
);

const rank = (name, value) =>
  name === 'name' ? PLAIN_NAMES[value] : name === 'level' ? LEVELS.indexOf(value) : value.valueOf();

function passes(row, { name, op, a, b }) {
  if (row[name] === null || op === 'null') return row[name] === null && op === 'null';
  const is = (other) => row[name].valueOf() === other.valueOf();
  const [left, right] = [rank(name, row[name]), rank(name, a)];
  return {
    '=': is(a),
    '!=': !is(a),
    in: is(a) || is(b),
    notIn: !is(a) && !is(b),
    '<': left < right,
    '<=': left <= right,
    '>': left > right,
    '>=': left >= right,
  }[op];
}

function answer(rows, { filter: { alternatives, search }, sort }) {
  const matches = (row) =>
    (alternatives.length === 0 || alternatives.some((tests) => tests.every((one) => passes(row, one)))) &&
    (search === '' || (PLAIN_NAMES[row.name] ?? '').includes(search.toLowerCase()));
  return rows.filter(matches).sort((x, y) => {
    for (const [name, isDescending] of sort) {
      const [left, right] = [x, y].map((row) => (row[name] === null ? null : rank(name, row[name])));
      if (left !== right)
        return (left === null || (right !== null && left < right) ? -1 : 1) * (isDescending ? -1 : 1);
    }
    return x.id - y.id;
  });
}

function toQuery({ filter: { alternatives, search }, sort }) {
  const query = Thing.search(search);
  for (const tests of alternatives) {
    query.orWhere((group) => {
      for (const { name, op, a, b } of tests) {
        if (op === 'null') group.whereNull(name);
        else if (op === 'in' || op === 'notIn') group[op === 'in' ? 'whereIn' : 'whereNotIn'](name, [a, b]);
        else group.where(name, op, a);
      }
    });
  }
  for (const [name, isDescending] of sort) query.orderBy(name, isDescending ? 'desc' : 'asc');
  return query;
}

async function play(steps, hasUniques) {
  const rows = [];
  const save = async (record, row) => {
    const isDuplicate =
      hasUniques && row.code !== null && rows.some((other) => other.code === row.code && other.id !== row.id);
    expect(await record.store().catch((error) => error.code)).to.equal(isDuplicate ? 'DUPLICATE' : true);
    return !isDuplicate;
  };

  for (const current of steps) {
    if (current.insert) {
      const [record, row] = [
        new Thing({ ...current.insert }),
        { name: null, code: null, level: null, flag: null, day: null, at: null, ...current.insert },
      ];
      if (await save(record, row)) rows.push({ ...row, id: record.id });
    } else if (current.filter) {
      const expected = answer(rows, current);
      const { items, total } = await toQuery(current).paginate(3, current.page);
      expect([items.map((item) => item.toArray()).toArray(), total]).to.deep.equal([
        expected.slice(current.page * 3 - 3, current.page * 3),
        expected.length,
      ]);
      expect(await toQuery(current).sum('code')).to.equal(expected.reduce((sum, row) => sum + row.code, 0));
    } else if (rows.length > 0) {
      const index = (current.position ?? current.remove) % rows.length;
      const record = await Thing.find(rows[index].id);
      if (!current.update) await record.delete().then(() => rows.splice(index, 1));
      else if (await save(Object.assign(record, current.update), { ...rows[index], ...current.update }))
        Object.assign(rows[index], current.update);
    }
  }
}

export function agreesWithPlainArray(makeStore, numRuns, { hasUniques = true } = {}) {
  const property = fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 45 }), async (steps) => {
    ActiveRecord.useStore(await makeStore({ models: [Thing] }));
    await play(steps, hasUniques);
  });
  return fc.assert(property, { seed: 3, numRuns, endOnFailure: true });
}
