// Commits a request's writes together with the reply that a repeat of it will get.
import { storeOf } from '../orm/registry.js';
import { Transaction } from '../orm/transaction.js';
import type { Row } from '../schema/declarations.js';
import { LocalStore } from '../stores/local-store.js';
import type { Tables } from '../stores/tables.js';
import { applyWrites } from '../stores/write-batch.js';
import { badRequest, refuse } from './refusals.js';
import { digest } from './resource.js';
import { type WriteRequest, applySteps } from './writes.js';

const REPLY = 'reply';
/** The replies' ids by number, through which the oldest is found and dropped. */
const REPLY_ORDER = 'reply-order';
const KEPT_REPLIES = 1_000_000;

interface KeptReply {
  fingerprint: string;
  results: (Row | null)[];
}

async function keep(tables: Tables, id: string, reply: KeptReply): Promise<void> {
  const slot = (((await tables.getEntry<number>(REPLY_ORDER, 'last')) ?? 0) + 1) % KEPT_REPLIES;
  const oldest = await tables.getEntry<string>(REPLY_ORDER, slot);
  if (oldest !== undefined) tables.setEntry(REPLY, oldest, undefined);
  tables.setEntry(REPLY_ORDER, 'last', slot);
  tables.setEntry(REPLY_ORDER, slot, id);
  tables.setEntry(REPLY, id, reply);
}

/** A refusal is not kept: nothing was written, so the request may be corrected and sent again. */
export async function writeOnce(request: WriteRequest, key: string | null): Promise<(Row | null)[]> {
  const store = storeOf(request.steps[0]!.resource.schema);
  if (!(store instanceof LocalStore)) return applySteps(request);
  if (key === null) return Transaction.run(store, (transaction) => applySteps(request, transaction));
  if (key === '' || key.length > 200) badRequest('An Idempotency-Key holds from 1 to 200 characters');

  const id = JSON.stringify([request.userId ?? null, key]);
  const fingerprint = digest(
    request.steps.map(({ type, resource, key, values }) => [type, resource.slug, key, values]),
  );
  const recall = async (): Promise<KeptReply['results'] | undefined> => {
    const kept = await store.change((tables) => tables.getEntry<KeptReply>(REPLY, id));
    return kept && kept.fingerprint !== fingerprint ? refuse('IDEMPOTENCY_KEY_REUSED') : kept?.results;
  };

  const apply = async (transaction: Transaction): Promise<KeptReply['results']> => {
    const results = await applySteps(request, transaction);
    transaction.staged.send = (writes) =>
      store.change(async (tables) => {
        if (await tables.getEntry(REPLY, id)) throw new Error('Another request has used the key.');
        await applyWrites(store.catalog, tables, writes);
        await keep(tables, id, { fingerprint, results });
      });
    return results;
  };

  // Whatever went wrong, a twin that committed meanwhile is the cause, and its reply is the answer.
  return (
    (await recall()) ??
    Transaction.run(store, apply).catch(
      async (error: unknown) => (await recall()) ?? Promise.reject(error as Error),
    )
  );
}
