// Writes what the preview has promised.
import { type AnyRecord, ValidationError } from '../../index.js';
import { chunksOf } from '../../support/waiting.js';
import { type Admin, valuesOf } from '../admin.js';
import { BATCH_SIZE, type Job, workThrough } from '../jobs.js';
import { explain } from '../messages.js';
import { text } from '../screen.js';
import { inLevels } from './levels.js';
import type { Plan } from './plan.js';

/** Parents before their children. Rows with a key go first, so that none is given a key that a later row brings. */
function recordsInLevels(
  { links }: Plan,
  byLine: Map<number, AnyRecord>,
  isOneWrite: boolean,
): AnyRecord[][] {
  const { levels, circular } = inLevels(
    [...byLine.keys()],
    links,
    ({ isKeyless }) => isKeyless || !isOneWrite,
  );
  return [...levels, circular]
    .filter((lines) => lines.length > 0)
    .map((lines) =>
      lines
        .map((line) => byLine.get(line)!)
        .sort((a, b) => Number(b.areKeysPopulated()) - Number(a.areKeysPopulated())),
    );
}

/** On a local store, all or nothing. `stored` gets the records that have been written. */
export async function writePlan(admin: Admin, plan: Plan, job: Job, stored: Set<AnyRecord>): Promise<void> {
  const { model } = admin;
  const isLocal = 'reserveKeys' in model.getStore();
  const byLine = new Map([...plan.lines].map(([record, line]) => [line, record]));
  const levels = recordsInLevels(plan, byLine, isLocal);

  function takeParents(record: AnyRecord): void {
    for (const { name, line, isKeyless } of plan.links.get(plan.lines.get(record)!) ?? []) {
      const parent = plan.records.get(line);
      if (isKeyless && !parent?.isLoaded()) throw new Error(text('PARENT_REJECTED', line));
      if (isKeyless) valuesOf(record)[name] = parent!.getId();
    }
  }

  if (!isLocal) {
    const many = async (batch: AnyRecord[]): Promise<void> => {
      for (const record of await model.storeMany(batch)) stored.add(record);
    };
    const batches = levels.flatMap((level) => chunksOf(level, BATCH_SIZE));
    return workThrough(
      job,
      { total: plan.lines.size, batches },
      { check: takeParents, many, one: (record) => many([record]) },
    );
  }

  const write = (level: AnyRecord[]): Promise<unknown> =>
    model.storeMany(level, { signal: job.signal, onProgress: job.progress }).catch((error: unknown) => {
      if (!(error instanceof ValidationError)) throw error;
      throw new Error(`${text('LINE')} ${plan.lines.get(level[error.index]!)}: ${explain(admin, error)}`);
    });
  if (levels.length === 1) await write(levels[0]!);
  else
    await model.transaction(async (transaction) => {
      for (const level of levels) {
        for (const record of level) takeParents(transaction.join(record));
        await write(level);
      }
      job.signal.throwIfAborted();
    });
  for (const record of plan.lines.keys()) stored.add(record);
  job.done = stored.size;
}
