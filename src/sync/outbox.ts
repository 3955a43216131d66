// The rules of the outbox. Nothing here waits, stores or sends, so they can be read and tried alone.
import type { Catalog } from '../schema/catalog.js';
import type { Key, Row } from '../schema/declarations.js';
import { rowId } from '../schema/keys.js';
import { isEqual, pick } from '../support/objects.js';
import {
  type Change,
  type Entry,
  type Hold,
  applyChange,
  changesOf,
  idOf,
  namesOf,
  typeOf,
} from './entry.js';
import type { Ledger } from './ledger.js';
import { contestedNames, holdsChange } from './merge.js';

export type Side = 'mine' | 'theirs';

export class Outbox {
  readonly ledger: Ledger;
  /** The keys that the server has replaced, until storage takes them. */
  readonly newKeys: [from: Key, to: Key][] = [];
  readonly #catalog: Catalog;

  constructor(catalog: Catalog, ledger: Ledger) {
    this.#catalog = catalog;
    this.ledger = ledger;
  }

  /** `stored` are the rows as they were in the local copy, which may be newer than what the user edited. */
  add(entry: Entry, stored: readonly (Row | null)[]): void {
    for (const [index, change] of changesOf(entry).entries()) {
      if (this.ledger.on(idOf(change)).length === 0) this.ledger.setShadow(change, stored[index]!);
    }
    this.ledger.put(entry);
    const [first] = this.ledger.on(idOf(entry.change));
    if (first?.hold?.kind === 'rejected' && idOf(first.change) === idOf(entry.change))
      this.#takeCorrections(first);
  }

  /** The oldest entry that is neither set aside, nor passed over, nor dependent on one that is. */
  next(passedOver: ReadonlySet<number> = new Set()): Entry | undefined {
    const heldRows = new Set<string>();
    const heldParents = new Set<string>();
    let waitsForLater: Entry | undefined;

    for (const entry of this.ledger.entries.values()) {
      const rows = changesOf(entry).map(idOf);
      const unborn = this.#parentsOf(entry.change, entry.change.after).filter((id) => this.#isUnborn(id));
      const isHeld =
        entry.hold ||
        passedOver.has(entry.id) ||
        rows.some((id) => heldRows.has(id) || (!entry.change.after && heldParents.has(id)));
      if (!isHeld && unborn.length === 0) return entry;

      if (heldRows.size === 0 && !isHeld) waitsForLater = entry;
      if (entry.hold || passedOver.has(entry.id)) waitsForLater = undefined;
      for (const id of rows) heldRows.add(id);
      for (const row of [entry.change.before, entry.change.after])
        for (const id of this.#parentsOf(entry.change, row)) heldParents.add(id);
    }
    // New records that need each other in a circle. The server's refusal will put that before the user.
    return waitsForLater;
  }

  /** The server has taken the entry, and answered with `row`. It did not keep the `dropped` properties. */
  acknowledge(entry: Entry, row: Row | null, dropped?: { names: string[]; hold: Hold }): void {
    const { ledger } = this;
    const { table, after } = entry.change;
    const key = row ? this.#catalog.find(table)!.keyOf(row) : entry.change.key;
    const change = { ...entry.change, key };

    if (!isEqual(key, entry.change.key)) {
      this.#replaceKey(table, entry.change.key, key);
      this.newKeys.push([entry.change.key, key]);
    }
    if (dropped)
      ledger.put({
        ...entry,
        hold: dropped.hold,
        isInDoubt: false,
        change: { ...change, before: row, after: { ...row, ...pick(after!, dropped.names) } },
      });
    else ledger.remove(entry);
    ledger.setShadow(change, row);
    for (const effect of entry.effects) {
      const shadow = ledger.shadowOf(idOf(effect));
      ledger.setShadow(effect, shadow && applyChange(shadow, effect));
    }

    // What the server made of my values, as by trimming or rounding, is not someone else's edit.
    const names =
      row && after ? namesOf(change).filter((name) => name in row && !dropped?.names.includes(name)) : [];
    for (const later of ledger.on(idOf(change)).filter(({ id }) => id !== entry.id)) {
      const rebase = (values: Row | null): Row | null =>
        values && {
          ...values,
          ...pick(
            row!,
            names.filter((name) => isEqual(values[name], after![name])),
          ),
        };
      this.#mapChanges(later, (other) =>
        idOf(other) === idOf(change) && other.before
          ? { ...other, before: rebase(other.before), after: rebase(other.after) }
          : other,
      );
    }
  }

  hold(entry: Entry, hold: Hold): void {
    const held = {
      ...entry,
      hold,
      failure: undefined,
      isInDoubt: entry.isInDoubt && hold.kind !== 'rejected',
    };
    this.ledger.put(held);
    if (hold.kind === 'conflict') this.ledger.setShadow(entry.change, hold.theirs);
    if (hold.kind === 'rejected') this.#takeCorrections(held);
  }

  /** Takes a row from a pull. False if no entry concerns it, so that it can be stored as it is. */
  receive(table: string, key: Key, row: Row | null): boolean {
    const entries = this.ledger.on(rowId(table, key));
    if (entries.length > 0) this.ledger.setShadow({ table, key }, row);
    const [first] = entries;
    if (
      first?.hold?.kind === 'conflict' &&
      idOf(first.change) === rowId(table, key) &&
      !isEqual(first.hold.theirs, row)
    ) {
      // Judged afresh, so that the user decides on what the server holds now.
      this.ledger.put({ ...first, hold: undefined });
    }
    return entries.length > 0;
  }

  /** Keeps a new row out of the lists if it may be a record of mine, which would then show twice. */
  withholdTwin(table: string, row: Row): boolean {
    const schema = this.#catalog.find(table)!;
    const keyNames = schema.key.map(({ name }) => name);
    for (const entry of this.ledger.entries.values()) {
      if (
        entry.hold?.kind !== 'uncertain' ||
        entry.change.table !== table ||
        !holdsChange(entry.change, row, keyNames)
      )
        continue;
      const others = entry.hold.twins.filter((twin) => !isEqual(schema.keyOf(twin), schema.keyOf(row)));
      if (others.length === entry.hold.twins.length)
        this.ledger.put({ ...entry, hold: { kind: 'uncertain', twins: [...others, row] } });
      return true;
    }
    return false;
  }

  /** Settles a conflict. `choose` is asked about each contested property, or about the record if one side deleted it. */
  resolve(entry: Entry, theirs: Row | null, choose: (name?: string) => Side): void {
    const { change } = entry;
    const released = {
      ...entry,
      hold: undefined,
      idempotencyKey: `${entry.idempotencyKey}.`,
      isInDoubt: false,
    };
    if (theirs && change.after) {
      const contested = contestedNames(change, theirs);
      const before = { ...change.before, ...pick(theirs, contested) };
      const after = {
        ...change.after,
        ...pick(
          theirs,
          contested.filter((name) => choose(name) === 'theirs'),
        ),
      };
      if (namesOf({ ...change, before, after }).length === 0) this.ledger.remove(entry);
      else this.ledger.put({ ...released, change: { ...change, before, after } });
    } else if (choose() === 'theirs') {
      this.discard(entry);
    } else {
      this.ledger.put({ ...released, isForced: true, change: { ...change, before: theirs } });
    }
  }

  /** The entry, and those that could never be sent without it. */
  dependants(entry: Entry): Entry[] {
    const doomed = new Set([entry]);
    for (const { id: entryId, change } of doomed) {
      const id = idOf(change);
      const life = this.ledger.on(id).filter((other) => other.id >= entryId);
      const isBirth =
        typeOf(change) === 'insert' || (this.#isUnborn(id) && this.ledger.on(id)[0]!.id === entryId);
      if (!isBirth) continue;

      // A record that is made later under the same key is another one.
      const rebirth = life.find(
        (other) => other.id > entryId && idOf(other.change) === id && typeOf(other.change) === 'insert',
      );
      for (const other of this.ledger.entries.values()) {
        if (rebirth && other.id >= rebirth.id) break;
        const isChild =
          typeOf(other.change) === 'insert' && this.#parentsOf(other.change, other.change.after).includes(id);
        if (isChild || (other.id > entryId && idOf(other.change) === id)) doomed.add(other);
      }
    }
    return [...doomed];
  }

  discard(entry: Entry): void {
    for (const doomed of this.dependants(entry)) this.ledger.remove(doomed);
  }

  /** Later writes to a rejected record are its correction, and go with it in one. */
  #takeCorrections(rejected: Entry): void {
    const { ledger } = this;
    let { change } = rejected;
    for (const later of ledger.on(idOf(change)).filter(({ id }) => id > rejected.id)) {
      if (idOf(later.change) !== idOf(change) || typeOf(later.change) === 'insert' || !change.after) return;
      // The later write saw my rejected values, where the server still has the ones before them.
      const before = change.before && { ...later.change.before, ...pick(change.before, namesOf(change)) };
      if (!later.change.after) {
        if (!before) return this.discard(ledger.entries.get(rejected.id)!);
        ledger.remove(rejected);
        return ledger.put({ ...later, change: { ...later.change, before } });
      }
      const after = {
        ...(before ?? change.after),
        ...pick(change.after, namesOf(change)),
        ...pick(later.change.after, namesOf(later.change)),
      };
      change = { ...change, before, after };
      ledger.remove(later);
      ledger.put({ ...rejected, change, hold: undefined });
    }
  }

  /** In the row itself, in the references to it, and in the keys that such references are part of. */
  #replaceKey(table: string, from: Key, to: Key): void {
    const { ledger } = this;
    const schema = this.#catalog.find(table)!;
    const children = this.#catalog.childrenOf(schema);
    const followers: [table: string, from: Key, to: Key][] = [];

    const rewrite = (change: Change): Change => {
      const isItself = idOf(change) === rowId(table, from);
      const names = children
        .filter((child) => child.schema.table === change.table)
        .map(({ reference }) => reference.name);
      if (!isItself && !names.some((name) => change.before?.[name] === from || change.after?.[name] === from))
        return change;

      const ownKey = isItself ? schema.key.map(({ name }, index) => [name, [to].flat()[index]]) : [];
      const patch = (row: Row | null): Row | null =>
        row && {
          ...row,
          ...Object.fromEntries([
            ...names.filter((name) => row[name] === from).map((name) => [name, to]),
            ...ownKey,
          ]),
        };
      const [before, after] = [patch(change.before), patch(change.after)];
      const key = this.#catalog.find(change.table)!.keyOf((after ?? before)!);
      if (!isItself && !Array.isArray(key) && key !== change.key)
        followers.push([change.table, change.key, key]);
      return { table: change.table, key, before, after };
    };

    for (const entry of children.length > 0 ? [...ledger.entries.values()] : ledger.on(rowId(table, from)))
      this.#mapChanges(entry, rewrite);
    for (const follower of followers) this.#replaceKey(...follower);
  }

  #mapChanges(entry: Entry, map: (change: Change) => Change): void {
    const changes = changesOf(entry);
    const mapped = changes.map(map);
    if (mapped.some((change, index) => change !== changes[index]))
      this.ledger.put({ ...entry, change: mapped[0]!, effects: mapped.slice(1) });
  }

  #parentsOf({ table }: Change, row: Row | null): string[] {
    const references = this.#catalog.find(table)?.references ?? [];
    return references
      .filter(({ name }) => row?.[name] != null)
      .map(({ name, parentTable }) => rowId(parentTable!, row![name]));
  }

  /** Whether the row's next write is the one that creates it. */
  #isUnborn(id: string): boolean {
    const [first] = this.ledger.on(id);
    return (
      first !== undefined &&
      idOf(first.change) === id &&
      first.change.after !== null &&
      (!first.change.before || (first.hold?.kind === 'conflict' && !first.hold.theirs))
    );
  }
}
