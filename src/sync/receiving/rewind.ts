// A server that has gone back in time: what it has lost is offered, and no queued write goes by a key that may have been given out again.
import { selectKeys } from '../../query/store.js';
import type { Key } from '../../schema/declarations.js';
import { identify } from '../../schema/keys.js';
import type { Schema } from '../../schema/schema.js';
import { isRefusal } from '../../stores/rest/replies.js';
import { SEQUENCE, type Tables } from '../../stores/tables.js';
import { draftKey, drafts } from '../../support/drafts.js';
import { groupBy } from '../../support/objects.js';
import { chunksOf } from '../../support/waiting.js';
import { isProvisional } from '../../support/provisional-keys.js';
import { type RowName, changesOf, idOf, namesOf } from '../outbox/entry.js';
import { lastKnown } from '../copy/last-known.js';
import type { Ledger } from '../outbox/ledger.js';
import { type Comparison, differingNames, offerLostRows } from './lost-rows.js';
import { type Replica, startProvisionalKeys } from '../copy/replica.js';
import { type Server, isAboutVersions } from '../connection/server.js';
import { forgetPulls } from '../copy/state.js';
import { type Step, endTrail, readTrail } from './trail.js';

type Suspect = RowName & { isNew?: boolean };
type Reading = Omit<Comparison, 'mine'>;

/** The steps that the server has lost. Undefined if it knows none, so that any row may be lost. */
async function lostSteps(trail: readonly Step[], server: Server): Promise<Step[] | undefined> {
  let [known, end] = [0, trail.length];
  while (known < end) {
    const middle = Math.floor((known + end) / 2);
    if (await server.knows(trail[middle]!.mark)) known = middle + 1;
    else end = middle;
  }
  return known > 0 ? trail.slice(known) : undefined;
}

async function everyRow({ local, outbox }: Replica): Promise<Suspect[]> {
  const held = await Promise.all(
    local.catalog.schemas.map(async (schema) =>
      (await selectKeys(local, schema, {})).map((key) => ({ table: schema.table, key })),
    ),
  );
  return [...held.flat(), ...[...outbox.ledger.entries.values()].flatMap(changesOf)];
}

async function readSuspects({ local }: Replica, server: Server, suspects: Suspect[]): Promise<Reading[]> {
  const distinct = new Map(suspects.toReversed().map((suspect) => [idOf(suspect), suspect]));
  const real = [...distinct.values()].filter(({ key }) => ![key].flat().some(isProvisional)).reverse();
  const readings: Reading[] = [];
  for (const [table, own] of groupBy(real, (suspect) => suspect.table)) {
    const schema = local.catalog.find(table);
    if (!schema) continue;
    // Rows of two shapes cannot be compared, so all waits until the versions agree.
    const disagreement = server.disagreementOn(schema);
    if (disagreement) throw disagreement;
    for (const chunk of chunksOf(own, 500)) {
      const keys = chunk.map(({ key }) => key);
      const rows = await server.get(schema, keys).catch((error: unknown) => {
        if (isAboutVersions(error) || !(isRefusal(error) || server.isForbidding(error))) throw error;
        return [];
      });
      for (const [index, theirs] of rows.entries())
        readings.push({ schema, table, key: keys[index]!, isNew: chunk[index]!.isNew, theirs });
    }
  }
  return readings;
}

/** A key cannot be checked here if the copy does not hold its row, or the user may no longer read it. */
async function markUnsureKeys(ledger: Ledger, tables: Tables, unread: ReadonlySet<string>): Promise<void> {
  for (const entry of ledger.entries.values()) {
    const { table, after } = entry.change;
    const schema = ledger.catalog.find(table);
    if (!schema) continue;
    const names = schema.autoKey && unread.has(idOf(entry.change)) ? [schema.autoKey.name] : [];
    for (const reference of schema.references.filter(({ name }) => namesOf(entry.change).includes(name))) {
      const [parent, key] = [schema.parentOf(reference), (after?.[reference.name] ?? null) as Key | null];
      if (!parent.autoKey || key === null || isProvisional(key)) continue;
      const isHeld = ledger.catalog.find(parent.table) && (await lastKnown(ledger, tables, parent, key));
      if (!isHeld || unread.has(idOf({ table: parent.table, key }))) names.push(reference.name);
    }
    if (names.length > 0) ledger.put({ ...entry, unsureKeys: names });
  }
}

export async function recoverFromRewind(replica: Replica, server: Server): Promise<void> {
  const steps = await lostSteps(await replica.update((_, __, tables) => readTrail(tables)), server);
  const learned = steps?.flatMap(({ rows }) => rows).map(([table, key, isNew]) => ({ table, key, isNew }));
  server.mark = undefined;
  const suspects = learned ?? (await everyRow(replica));
  const readings = await readSuspects(replica, server, suspects);

  const gone = await replica.update(async (outbox, state, tables) => {
    const { ledger } = outbox;
    // A restore into a running server keeps its receipts, which may now name other records.
    for (const entry of steps ? [] : outbox.doubtfulCreates)
      ledger.put({ ...entry, hold: { kind: 'uncertain', twins: [] } });

    const known = await Promise.all(
      readings.map(({ schema, key }) => lastKnown(ledger, tables, schema, key)),
    );
    const comparisons = readings.flatMap((reading, index) =>
      known[index] ? { ...reading, mine: known[index] } : [],
    );
    // The first revision says the same of a cursor that is merely old, so a row that only differs proves nothing.
    const isTelling = (one: Comparison): boolean =>
      Boolean(server.features?.revision) ||
      !one.theirs ||
      differingNames(one).length === 0 ||
      [...ledger.on(idOf(one)), ...ledger.referringTo(idOf(one))].length > 0;

    const lastKeys = new Map<Schema, number>();
    for (const schema of ledger.catalog.schemas.filter(({ autoKey }) => autoKey))
      lastKeys.set(schema, await startProvisionalKeys(tables, schema));
    const vanished = offerLostRows(ledger, comparisons.filter(isTelling), (schema) => {
      const key = lastKeys.get(schema)! + 1;
      lastKeys.set(schema, key);
      return key;
    });
    for (const [{ table }, key] of lastKeys) tables.setEntry(SEQUENCE, table, key);

    const read = new Set(readings.map(idOf));
    const unread = suspects.filter((suspect) => !isProvisional(suspect.key) && !read.has(idOf(suspect)));
    await markUnsureKeys(ledger, tables, new Set(unread.map(idOf)));
    for (const name of unread.filter((one) => ledger.on(idOf(one)).length === 0))
      ledger.setShadow(name, null);

    endTrail(tables, state);
    forgetPulls(state);
    state.mark = server.mark;
    if (server.features?.revision || vanished.length > 0) state.restores = (state.restores ?? 0) + 1;
    return vanished;
  });
  // A draft would be offered for whatever record has the key next.
  for (const { table, key } of gone) drafts.delete(draftKey(`${table}/${identify(key)}`));
}
