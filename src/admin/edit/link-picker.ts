// A link model as one multi-picker in its owner's form.
import {
  type AnyRecord,
  type Form,
  type FormControl,
  type KeyPart,
  type Transaction,
  formatNumber,
} from '../../index.js';
import { type AdminLink, linkedTo } from '../links.js';
import { text } from '../screen.js';

/** More chips could not be read. The record's page has them as a list. */
const MAX_CHIPS = 100;

export class LinkPicker {
  readonly #link: AdminLink;
  #control!: FormControl;
  /** The links that the user was shown. Only these can be taken off, so a colleague's additions stay. */
  #shown: KeyPart[] = [];

  constructor(link: AdminLink) {
    this.#link = link;
  }

  /** A duplicate starts with the links of its `source`. */
  async addTo(form: Form, source: AnyRecord | null, isCopy: boolean): Promise<void> {
    const { name, label, far } = this.#link;
    const page = source && (await linkedTo(this.#link, source.getId()!).paginate(MAX_CHIPS));
    const isTooMany = page !== null && page.total > MAX_CHIPS;
    const linked = !page || isTooMany ? [] : page.items.toArray();
    const known = linked.map((other) => ({ value: other.getId() as KeyPart, text: other.getLabel() }));
    const keys = known.map(({ value }) => value);

    this.#shown = isCopy ? [] : keys;
    this.#control = form.references(`$${name}`).source(far.referenceSource(), known).label(label).value(keys);
    if (isTooMany)
      this.#control.description(text(isCopy ? 'LINKS_NOT_COPIED' : 'MANY_LINKS', formatNumber(page.total)));
  }

  async save(record: AnyRecord, transaction: Transaction | undefined): Promise<void> {
    const { name } = this.#link;
    const chosen = this.#control.getValue() as KeyPart[];
    const [removed, added] = [
      this.#shown.filter((key) => !chosen.includes(key)),
      chosen.filter((key) => !this.#shown.includes(key)),
    ];
    // Some servers take only one record at a time.
    const inSteps = (keys: KeyPart[]): KeyPart[][] => (transaction ? [keys] : keys.map((key) => [key]));
    for (const keys of inSteps(removed)) await record.detach(name, keys);
    for (const keys of inSteps(added)) await record.attach(name, keys);
  }
}
