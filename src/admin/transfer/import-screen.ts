import {
  type AnyRecord,
  PairError,
  type TemplateResult,
  ValidationError,
  type View,
  formatNumber,
  html,
  nothing,
} from '../../index.js';
import { messageOf } from '../../support/errors.js';
import { asLongWork } from '../../support/long-work.js';
import { chunksOf, groupBy } from '../../support/objects.js';
import type { Admin } from '../admin.js';
import { download } from '../download.js';
import { BATCH_SIZE, type Job, pauseNotice, progressBar, runJob, workThrough } from '../jobs.js';
import { type Screen, handler, text } from '../screen.js';
import { csvFile, csvLine, guard } from './guard.js';
import { choice, mappingTable, previewTable, problemTable, questionList } from './import-tables.js';
import { interpret } from './interpret.js';
import { type ImportMode, type Plan, planImport } from './plan.js';
import type { Answer, Reading, Sheet } from './reading.js';
import { MAX_MEGABYTES, MAX_ROWS, openSheet } from './sheet.js';

const CODE_PAGES = [
  'windows-1252',
  'windows-1250',
  'windows-1251',
  'macintosh',
  'shift_jis',
  'gbk',
  'euc-kr',
];

export class ImportScreen implements Screen {
  readonly #admin: Admin;
  readonly #view: View;
  #file: File | undefined;
  #encoding: string | undefined;
  #mapping: Record<number, string | null> = {};
  #answers: Record<string, Answer> = {};
  #mode: ImportMode = 'both';

  #sheet: Sheet | undefined;
  #reading: Reading | undefined;
  #plan: Plan | undefined;
  #failure: string | undefined;
  #isEncodingUnknown = false;
  /** The check that is under way. A newer one ends it. */
  #check: { aborter: AbortController; fraction: number; pause: number } | undefined;

  constructor(admin: Admin, view: View) {
    this.#admin = admin;
    this.#view = view;
  }

  load(): void {
    const admin = this.#admin;
    this.#view.app.breadcrumb.path(admin.title, admin.listUrl);
    this.#view.app.pageTitle(text('IMPORT_INTO', admin.title));
  }

  layout(): TemplateResult {
    const onFile = ({ target }: Event): void => {
      const file = (target as HTMLInputElement).files?.[0];
      if (!file) return;
      this.#file = file;
      this.#sheet = this.#reading = this.#encoding = undefined;
      this.#mapping = {};
      this.#answers = {};
      void this.#recheck();
    };
    // Emptied, so that choosing the same file again, once corrected, is a change.
    const forget = ({ target }: Event): string => ((target as HTMLInputElement).value = '');

    return html`<div class="pair-import">
      <div class="pair-card">
        <label
          ><span class="pair-label">${text('IMPORT_FILE')}</span
          ><input
            class="pair-control"
            type="file"
            accept=".csv,.tsv,.txt,.json,.jsonl"
            @click=${forget}
            @change=${onFile}
        /></label>
        <small class="pair-help">${text('IMPORT_LIMITS', [MAX_MEGABYTES, formatNumber(MAX_ROWS)])}</small>
      </div>
      ${this.#failure ? html`<p class="pair-notice pair-notice-errors" role="alert">${this.#failure}</p>` : nothing}
      ${this.#encodingChoice()} ${this.#reading ? this.#settings(this.#reading) : nothing}
      ${
        this.#check
          ? html`<div class="pair-card">
              <p role="status">${text('CHECKING')}</p>
              ${progressBar(text('CHECKING'), this.#check.fraction)}${pauseNotice(this.#check.pause)}
            </div>`
          : nothing
      }
      ${this.#plan ? this.#outcome(this.#reading!, this.#plan) : nothing}
    </div>`;
  }

  #encodingChoice(): unknown {
    const encoding = this.#isEncodingUnknown ? '' : (this.#reading?.sheet.encoding ?? 'unicode');
    if (encoding === 'unicode') return nothing;
    const options = {
      ...(!encoding && { '': text('SELECT_NULL_VALUE') }),
      ...Object.fromEntries(CODE_PAGES.map((name) => [name, name])),
    };
    const recode = (value: string): void => {
      this.#encoding = value;
      this.#sheet = undefined;
      void this.#recheck();
    };
    return html`<div class="pair-filters">${choice(text('ENCODING'), options, encoding, recode)}</div>`;
  }

  #settings(reading: Reading): TemplateResult {
    const change =
      <T extends string>(apply: (value: T) => unknown) =>
      (value: string): void => {
        apply(value as T);
        void this.#recheck();
      };
    const map = (index: number, name: string): void => {
      this.#mapping = Object.fromEntries(
        reading.mapping.map((other, position) => [
          position,
          position === index ? name || null : other === name ? null : other,
        ]),
      );
      void this.#recheck();
    };
    const modes = { both: text('MODE_BOTH'), insert: text('MODE_INSERT'), update: text('MODE_UPDATE') };

    return html`<section>
      <h2>${text('COLUMNS')}</h2>
      ${mappingTable(this.#admin, reading, map)}
      ${questionList(reading, (property) => change<Answer>((answer) => (this.#answers[property] = answer)))}
      <div class="pair-filters">
        ${choice(
          text('IMPORT_MODE'),
          modes,
          this.#mode,
          change<ImportMode>((mode) => (this.#mode = mode)),
        )}
      </div>
    </section>`;
  }

  #outcome(reading: Reading, plan: Plan): TemplateResult {
    const { size } = plan.lines;
    const rejected = reading.rows.length - size;
    const counts = [size - plan.updates, plan.updates, rejected].map((count) => formatNumber(count));
    return html` ${
        size > 0
          ? html`<section>
              <h2>${text('PREVIEW')}</h2>
              ${previewTable(this.#admin, reading, plan)}
            </section>`
          : nothing
      }
      ${
        rejected > 0
          ? html`<section>
              <h2>${text('PROBLEMS')}</h2>
              ${problemTable(plan.problems)}
            </section>`
          : nothing
      }
      <div class="pair-card pair-toolbar">
        <strong role="status">${text('IMPORT_SUMMARY', counts)}</strong>
        <div class="pair-actions">
          ${rejected > 0 ? html`<button class="pair-button" @click=${() => this.#downloadRejected(reading, plan)}>${text('DOWNLOAD_REJECTED')}</button>` : nothing}
          <button
            class="pair-button pair-primary"
            ?disabled=${size === 0}
            @click=${handler(this.#view, () => this.#import(plan))}
          >
            ${text(rejected > 0 ? 'IMPORT_VALID' : 'IMPORT_N', formatNumber(size))}
          </button>
        </div>
      </div>`;
  }

  async #recheck(): Promise<void> {
    const admin = this.#admin;
    const view = this.#view;
    this.#check?.aborter.abort();
    const check = (this.#check = { aborter: new AbortController(), fraction: 0, pause: 0 });
    const signal = AbortSignal.any([check.aborter.signal, view.request.signal]);
    const advance = (fraction: number): void => {
      if (fraction > 0 && fraction - check.fraction < 0.01) return;
      check.fraction = fraction;
      view.redraw();
    };
    const onWait = (pause: number): void => {
      check.pause = pause;
      view.redraw();
    };
    this.#plan = this.#failure = undefined;
    view.redraw();

    try {
      const sheet = this.#sheet ?? (await openSheet(admin, this.#file!, this.#encoding));
      const reading = await interpret(admin, sheet, { mapping: this.#mapping, answers: this.#answers });
      signal.throwIfAborted();
      [this.#sheet, this.#reading, this.#isEncodingUnknown] = [sheet, reading, false];
      if (!reading.mapping.some(Boolean)) throw new Error(text('NOTHING_MAPPED'));
      const work = (): Promise<Plan> => planImport(admin, reading, this.#mode, signal, advance);
      const plan = reading.rows.length > 0 ? await asLongWork({ signal, onWait }, work) : undefined;
      signal.throwIfAborted();
      this.#plan = plan;
    } catch (error) {
      if (signal.aborted) return;
      this.#failure = messageOf(error);
      this.#isEncodingUnknown = error instanceof PairError && error.code === 'UNKNOWN_ENCODING';
    }
    this.#check = undefined;
    view.redraw();
  }

  async #import(plan: Plan): Promise<void> {
    const { model } = this.#admin;
    // Rows with a key go first, so that none is given a key that a later row brings.
    const records = [...plan.lines.keys()].sort(
      (a, b) => Number(b.areKeysPopulated()) - Number(a.areKeysPopulated()),
    );
    const stored = new Set<AnyRecord>();

    async function allOrNothing(job: Job): Promise<void> {
      await model
        .storeMany(records, { signal: job.signal, onProgress: job.progress })
        .catch((error: unknown) => {
          throw error instanceof ValidationError
            ? new Error(`${text('LINE')} ${plan.lines.get(records[error.index]!)}: ${error.message}`)
            : error;
        });
      job.done = records.length;
    }
    const many = async (batch: AnyRecord[]): Promise<void> => {
      for (const record of await model.storeMany(batch)) stored.add(record);
    };
    const inBatches = (job: Job): Promise<void> =>
      workThrough(
        job,
        { total: records.length, batches: chunksOf(records, BATCH_SIZE) },
        { many, one: (record) => many([record]) },
      );

    const job = await runJob(text('IMPORTING'), 'reserveKeys' in model.getStore() ? allOrNothing : inBatches);
    if (this.#view.request.signal.aborted) return;
    if (job.done === records.length && plan.problems.length === 0) {
      await this.#view.app.navigate(this.#admin.url('default'));
      return;
    }

    // What is left on screen is what has not been imported.
    for (const { record, message } of job.failures)
      plan.problems.push({ line: plan.lines.get(record)!, column: '', message });
    const gone = job.done === records.length ? records : [...stored];
    const goneLines = new Set(gone.map((record) => plan.lines.get(record)));
    for (const record of [...gone, ...job.failures.map((failure) => failure.record)])
      plan.lines.delete(record);
    plan.updates = [...plan.lines.keys()].filter((record) => record.isLoaded()).length;
    this.#sheet!.rows = this.#sheet!.rows.filter(({ line }) => !goneLines.has(line));
    this.#reading!.rows = this.#reading!.rows.filter(({ line }) => !goneLines.has(line));
    this.#view.redraw();
  }

  /** The rows as they were written, with the reasons beside them, to be corrected and imported again. */
  #downloadRejected({ sheet }: Reading, { problems }: Plan): void {
    const byLine = groupBy(problems, ({ line }) => line);
    const safe = (cell: unknown): string => {
      const written = typeof cell === 'string' ? cell : (JSON.stringify(cell ?? undefined) ?? '');
      return /^\s*[=+\-@]/.test(written) && !/^-[\d.,]+$/.test(written) ? guard(written) : written;
    };
    const lines = sheet.rows
      .filter(({ line }) => byLine.has(line))
      .map(({ line, cells }) => {
        const reasons = byLine
          .get(line)!
          .map(({ column, message }) => (column ? `${column}: ${message}` : message));
        return csvLine([`${line}: ${reasons.join(' ')}`, ...cells.map(safe)]);
      });
    download(
      csvFile([csvLine([text('PROBLEMS'), ...sheet.headings.map(safe)]), ...lines]),
      `${this.#admin.module}-rejected.csv`,
    );
  }
}
