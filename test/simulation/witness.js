// Every value that is written is unique, so the server's commits tell which writes took effect, where, and how often.
import { listValues, valuesOf } from './application.js';

const parentIdOf = (row) => (row.listId ? `lists ${row.listId}` : row.itemId && `items ${row.itemId}`);
const addTo = (map, key, item) => map.set(key, (map.get(key) ?? new Set()).add(item));

export class Witness {
  /** By value: who wrote it, in which record and in what order, and the value that they saw in its place. */
  written = new Map();
  applied = new Map();
  /** The values that a user was asked about. */
  shown = new Set();
  /** The copies whose order of writes was interrupted by one that was set aside. */
  interrupted = new Set();
  /** The records that a user chose to delete all the same, with whatever belongs to them. */
  forced = new Set();
  /** The records whose references a user has vouched for, after a restore. */
  vouched = new Set();
  commits = 0;
  violations = [];
  /** By value, the copies that went on to delete it, knowing it. */
  #deleted = new Map();
  /** By tag: the parents that a record was ever given, and the copies whose delete of it stands. */
  #parents = new Map();
  #doomed = new Map();
  /** The records that a user chose to send again, at the risk of having them twice. */
  #risked = new Set();
  /** By value, how many more times it may arrive, since a user wrote it back. */
  #repeats = new Map();
  /** Values that the server had replaced or deleted, and records that had lost their unique value or were gone. */
  #superseded = new Set();
  /** Records that were deleted by a version that does not have all their fields, and so cannot guard them. */
  #unaware = new Set();
  #late = new Set();
  #transactions = [];
  #rows = new Map();
  #lastApplied = new Map();

  noteWrite(author, tag, value, saw) {
    this.written.set(value, { ...author, tag, saw, order: this.written.size });
  }

  noteParent(tag, parentTag) {
    addTo(this.#parents, tag, parentTag);
  }

  /** `read` is a value that the transaction relied on. */
  noteTransaction(values, read) {
    if (values.some((value) => this.#late.has(this.written.get(value).tag))) return;
    this.#transactions.push({ values, read });
  }

  /** The user has decided on a transaction with these values, and may have split it. */
  noteDecided(decided) {
    this.#transactions = this.#transactions.filter(
      ({ values }) => !values.some((one) => decided.includes(one)),
    );
  }

  /** `rows` start with the one that was deleted, and go on with its cascade. */
  noteDelete({ copy }, rows) {
    addTo(this.#doomed, rows[0].tag, copy);
    if (!('note' in rows[0])) this.#unaware.add(rows[0].tag);
    for (const value of rows.flatMap(listValues)) addTo(this.#deleted, value, copy);
  }

  noteUndo({ copy }, rows, mayHaveLeft) {
    this.#doomed.get(rows[0].tag)?.delete(copy);
    for (const value of rows.flatMap(listValues)) {
      if (mayHaveLeft) this.#repeats.set(value, (this.#repeats.get(value) ?? 0) + 1);
      else this.#deleted.get(value).delete(copy);
    }
    if (mayHaveLeft) for (const { tag } of rows) this.noteRisk(tag);
  }

  noteRisk(tag) {
    this.#risked.add(tag);
  }

  /** A user has been asked about a delete, which may then not happen. */
  noteSpared(tag) {
    this.#doomed.delete(tag);
  }

  /** A straggler has made the record, perhaps after its refusal was answered with a delete or a correction. */
  noteLate(tag) {
    this.noteSpared(tag);
    this.noteSplit(tag);
    this.#late.add(tag);
  }

  noteSplit(tag) {
    this.#transactions = this.#transactions.filter(({ values }) =>
      values.every((value) => this.written.get(value).tag !== tag),
    );
  }

  noteExpendable(values) {
    for (const value of values) this.#superseded.add(value);
  }

  /** What `noteRestore` needs, to go back to this moment. */
  remember() {
    return new Map(this.applied);
  }

  noteRestore(applied, rows) {
    const present = new Set([...this.#rows.values()].map(({ tag }) => tag));
    this.applied = new Map(applied);
    this.#rows = rows;
    this.#lastApplied = { get: () => 0, set() {} };
    // A lost delete is not offered, and lost transactions are offered row by row.
    for (const tag of this.#doomed.keys()) if (!present.has(tag)) this.#doomed.delete(tag);
    this.#transactions = this.#transactions.filter(
      ({ values }) => !values.some((one) => this.written.get(one).hasArrived),
    );
  }

  afterCommit(rows, user) {
    this.commits++;
    const before = this.#rows;
    const arrived = [...rows].flatMap(([id, row]) =>
      row === before.get(id) ? [] : this.#checkRow(id, rows, user),
    );
    this.#checkTransactions(arrived, [...before.values()].flatMap(listValues));

    const gone = [...before].filter(([id]) => !rows.has(id));
    const isForced = gone.some(([, { tag }]) => this.forced.has(tag));
    for (const [, row] of gone) {
      // Without pushes, a cascade is compared a moment before and not atomically.
      const isCascade = gone.some(([id]) => id === parentIdOf(row));
      this.#superseded.add(row.tag);
      for (const old of listValues(row)) {
        this.#superseded.add(old);
        const wasKnown = [...this.#deleted].some(
          ([value, by]) => by.size > 0 && (value === old || this.#knew(value, old)),
        );
        if (old === row.note && this.#unaware.has(row.tag)) continue;
        if (!wasKnown && !this.shown.has(old) && !(isCascade && isForced))
          this.violations.push(`${old} was silently deleted${isCascade ? ' by a cascade' : ''}`);
      }
    }
    this.#rows = rows;
  }

  finish() {
    const replaced = new Set(
      [...this.written.values()]
        .filter(({ copy, saw }) => this.written.get(saw)?.copy === copy)
        .map(({ saw }) => saw),
    );
    for (const [value, { copy }] of this.written) {
      const times = this.applied.get(value) ?? 0;
      const wasWithdrawn =
        replaced.has(value) || this.#deleted.get(value)?.has(copy) || this.#superseded.has(value);
      const isRight = times === 0 ? wasWithdrawn : times <= 1 + (this.#repeats.get(value) ?? 0);
      if (isRight || this.shown.has(value)) continue;
      const remark =
        times > 1 && this.#superseded.has(this.written.get(value).tag) ? ', after its record changed' : '';
      this.violations.push(`${value} was applied ${times} times${remark}`);
    }
    for (const { tag } of this.#rows.values()) {
      if (this.#doomed.get(tag)?.size > 0 && !this.#risked.has(tag) && !this.#late.has(tag))
        this.violations.push(
          `${tag} outlived its delete${this.#superseded.has(tag) ? ', after its record changed' : ''}`,
        );
    }
    return this.violations;
  }

  /** Whether the writer of `value` knew of `old`, directly or through writes that were merged. */
  #knew(value, old) {
    const { saw } = this.written.get(value) ?? {};
    return saw === old || this.shown.has(value) || (saw !== undefined && this.#knew(saw, old));
  }

  /** Gives the values that have arrived in it. */
  #checkRow(id, rows, user) {
    const [old, row] = [this.#rows.get(id), rows.get(id)];
    const parent = rows.get(parentIdOf(row));
    const isOwnKey = !id.startsWith('pins') && !this.vouched.has(row.tag);
    if (
      parent &&
      !this.#parents.get(row.tag)?.has(parent.tag) &&
      (isOwnKey || !old) &&
      !this.vouched.has(row.tag)
    )
      this.violations.push(`${row.tag} was booked to the wrong record, ${parent.tag}`);
    if (!old && !this.#risked.has(row.tag) && [...this.#rows.values()].some(({ tag }) => tag === row.tag))
      this.violations.push(
        `${row.tag} is there twice${this.#superseded.has(row.tag) ? ', after its record changed' : ''}`,
      );
    if (old && old.code !== row.code) this.#superseded.add(row.tag);

    const changes = Object.entries(valuesOf(row)).filter(([name, value]) => value !== valuesOf(old)[name]);
    for (const [name, value] of changes) {
      const replaced = valuesOf(old)[name];
      if (replaced) this.#superseded.add(replaced);
      if (!value) continue;
      const write = this.written.get(value);
      write.hasArrived = true;
      this.applied.set(value, (this.applied.get(value) ?? 0) + 1);
      if (isOwnKey && write.tag !== row.tag)
        this.violations.push(`${value} was booked to the wrong record, ${row.tag}`);
      if (replaced && !this.#knew(value, replaced) && !this.#repeats.has(value))
        this.violations.push(`${value} silently overwrote ${replaced}`);
      if (this.shown.has(value) || this.#repeats.has(value)) continue;

      if (write.user !== user) this.violations.push(`${value} of ${write.user} was sent as ${user}`);
      if (this.interrupted.has(write.copy) || this.applied.get(value) > 1) continue;
      if (write.order < (this.#lastApplied.get(write.copy) ?? 0) && !write.isInTransaction)
        this.violations.push(`${value} came out of order`);
      this.#lastApplied.set(write.copy, write.order);
    }
    return changes.map(([, value]) => value);
  }

  #checkTransactions(arrived, present) {
    const isOwnAffair = (value) => {
      const { copy } = this.written.get(value);
      const isReplaced = [...this.written.values()].some(
        (other) => other.saw === value && other.copy === copy,
      );
      return this.shown.has(value) || isReplaced || this.#deleted.has(value);
    };
    const due = this.#transactions.filter(({ values }) => values.some((value) => arrived.includes(value)));
    this.#transactions = this.#transactions.filter((one) => !due.includes(one));
    for (const { values, read } of due) {
      if (values.some((value) => this.shown.has(value) || this.#deleted.has(value))) continue;
      if (!values.every((value) => arrived.includes(value) || isOwnAffair(value)))
        this.violations.push(`the transaction of ${values.join()} arrived in part`);
      if (read && !present.includes(read) && !arrived.includes(read) && !isOwnAffair(read))
        this.violations.push(`the transaction of ${values.join()} arrived although ${read} had changed`);
    }
  }
}
