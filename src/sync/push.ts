import { RequestError } from '../stores/rest/request-errors.js';
import { PairError } from '../support/errors.js';
import { isEqual } from '../support/objects.js';
import { deliver } from './delivery.js';
import type { Entry } from './entry.js';
import type { Replica } from './replica.js';
import type { Server } from './server.js';

/** After this many 500s running, an entry is still retried, but no longer holds up those that do not need it. */
export const PATIENCE = 8;
/** A server that answers so has not carried the request out. */
const UNTOUCHED = [401, 429, 503];

async function pushOne(replica: Replica, server: Server, entry: Entry): Promise<void> {
  const { catalog } = replica.local;
  const features = await server.features();
  const isExact = Boolean(features?.idempotency && features.batch);

  const markInDoubt = (): Promise<void> =>
    replica.update(({ ledger }) => {
      const current = ledger.entries.get(entry.id);
      if (!isEqual(current?.change, entry.change))
        throw new PairError('ENTRY_CHANGED', 'The write was discarded meanwhile.');
      if (!current!.isInDoubt) ledger.put({ ...current!, isInDoubt: true, wasTried: true });
    });
  const outcome = await deliver({ server, catalog, isExact, markInDoubt }, entry);
  if ('hold' in outcome)
    return replica.updateEntry(entry.id, (current, outbox) => outbox.hold(current, outcome.hold));

  // The reply to a repeat is the first reply, and the row may have changed since.
  const schema = catalog.find(entry.change.table)!;
  const key = outcome.row ? schema.keyOf(outcome.row) : entry.change.key;
  const [latest] = entry.wasTried ? await server.get(schema, [key]) : [outcome.row];
  await replica.updateEntry(entry.id, (current, outbox) => {
    outbox.acknowledge(current, outcome.row, outcome.dropped);
    outbox.ledger.setShadow({ table: schema.table, key }, latest!);
  });
}

/** Sends the outbox in order. It throws at the first failure that is worth waiting out. */
export async function push(replica: Replica, server: Server): Promise<void> {
  const passedOver = new Set<number>();
  for (let entry; (entry = await replica.update((outbox) => outbox.next(passedOver)));) {
    const { id, isInDoubt, failure } = entry;
    try {
      await pushOne(replica, server, entry);
    } catch (error) {
      if (error instanceof PairError && error.code === 'ENTRY_CHANGED') continue;
      if (!(error instanceof RequestError)) throw error;
      const count = error.status === 500 ? (failure?.count ?? 0) + 1 : 0;
      await replica.updateEntry(id, (current, { ledger }) => {
        const doubt = UNTOUCHED.includes(error.status) ? isInDoubt : current.isInDoubt;
        ledger.put({
          ...current,
          isInDoubt: doubt,
          failure: count > 0 ? { count, message: error.message } : failure,
        });
      });
      if (count < PATIENCE) throw error;
      passedOver.add(id);
    }
  }
}
