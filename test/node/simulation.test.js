import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Outbox } from '../../dist/sync/outbox.js';
import { simulate } from '../simulation/simulate.js';

async function firstFailure(options) {
  for (let seed = 1; seed <= 40; seed++) {
    const failure = await simulate(seed, options).then(
      () => null,
      ({ message }) => message,
    );
    if (failure) return failure;
  }
  return 'no failure';
}

describe('the simulation of syncing', () => {
  it('keeps every promise against our server', async () => {
    let applied = 0;
    for (let seed = 1; seed <= 160; seed++)
      applied += (await simulate(seed).catch((error) => assert.fail(`Seed ${seed}: ${error.message}`)))
        .applied;
    assert.ok(applied > 4000);
  });

  it('keeps them when a decision comes too late, and when two users delete one record at once', async () => {
    for (const seed of [961, 969, 1072, 1712, 2098]) await simulate(seed);
  });

  it('keeps those that can be kept against a server like Pair', async () => {
    for (let seed = 485; seed < 525; seed++)
      await simulate(seed, { isPair: true }).catch((error) => assert.fail(`Seed ${seed}: ${error.message}`));
  });

  it('lets writes pass one that waits on a conflict, which then dissolves', () =>
    simulate(9590, { isPair: true }));

  it('fails without idempotency keys', async () => {
    assert.match(await firstFailure({ dropsKeys: true }), /applied \d times/);
  });

  it('fails when the newest write is sent first', async (test) => {
    const { next } = Outbox.prototype;
    test.mock.method(Outbox.prototype, 'next', function (passedOver) {
      const isFree = ({ id, change, hold }) =>
        !hold && !passedOver?.has(id) && change.table === 'lists' && !change.before;
      return [...this.ledger.entries.values()].findLast(isFree) ?? next.call(this, passedOver);
    });
    assert.match(await firstFailure(), /out of order/);
    assert.match(await firstFailure({ isPair: true }), /out of order/);
  });
});
