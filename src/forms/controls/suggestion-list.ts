// The list under a combobox, following the ARIA pattern: focus stays in the input, and arrows move a highlight.
import { type TemplateResult, html, nothing } from 'lit/html.js';
import { formatNumber } from '../../support/format.js';
import { Logger } from '../../support/logger.js';
import { Translator } from '../../support/translator.js';
import type { Attributes } from '../control-settings.js';
import { formText } from '../strings.js';

export interface Suggestion {
  value: string | number;
  text: string;
  /** Tells it from others of the same text. */
  hint?: string;
}

/** `total` says how many there are in all, if these are only the first. */
export type Suggestions<T = Suggestion> = Iterable<T> & { readonly total?: number };

/** The signal is aborted when the answer is no longer wanted. */
export type SuggestionSearch<T = Suggestion> = (
  text: string,
  signal: AbortSignal,
) => Suggestions<T> | Promise<Suggestions<T>>;

export interface SuggestionHost {
  search: SuggestionSearch;
  choose(suggestion: Suggestion): void;
  refresh(): void;
  /** Whether Enter takes the first suggestion when the user has highlighted none. */
  highlightsFirst: boolean;
}

export class SuggestionList {
  host: SuggestionHost;
  #suggestions: Suggestion[] = [];
  #highlighted = -1;
  #status = '';
  /** Says that there are more. */
  #cut = '';
  #isOpen = false;
  /** The one search whose answer is wanted. */
  #search: AbortController | undefined;
  /** Only the latest of the texts typed during a search is looked up after it. */
  #running: Promise<void> = Promise.resolve();

  constructor(host: SuggestionHost) {
    this.host = host;
  }

  /** The suggestion that reads exactly so, if only one does. */
  exactMatch(text: string): Suggestion | undefined {
    const matches = this.#suggestions.filter(
      (suggestion) => suggestion.text.toLowerCase() === text.trim().toLowerCase(),
    );
    return matches.length === 1 && !this.#search ? matches[0] : undefined;
  }

  open(text: string): void {
    this.#search?.abort();
    const search = (this.#search = new AbortController());
    this.#isOpen = true;
    // The list on screen answers an older text, so Enter must not pick from it.
    this.#highlighted = -1;
    if (this.#suggestions.length === 0) this.#status = Translator.do('SEARCHING');
    this.host.refresh();

    // A search that hangs holds the next one up only briefly.
    const turn = Promise.race([this.#running, new Promise((resolve) => setTimeout(resolve, 250))]);
    this.#running = turn.then(() => (search.signal.aborted ? undefined : this.#run(text, search.signal)));
  }

  close(): void {
    this.#search?.abort();
    this.#search = undefined;
    this.#isOpen = false;
    this.#suggestions = [];
    this.#status = this.#cut = '';
    this.#highlighted = -1;
    this.host.refresh();
  }

  /** `text` is what to search for if the key opens the list. */
  onKeydown(event: KeyboardEvent, text: string): void {
    if (event.isComposing) return;
    const highlighted = this.#suggestions[this.#highlighted];

    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      if (this.#isOpen) this.#move(event.key === 'ArrowDown' ? 1 : -1, event.target as Element);
      else this.open(text);
    } else if (event.key === 'Enter' && (highlighted || (this.#isOpen && this.host.highlightsFirst))) {
      if (highlighted) this.#choose(highlighted);
    } else if (event.key === 'Escape' && this.#isOpen) {
      this.close();
    } else {
      return;
    }
    event.preventDefault();
  }

  inputAttributes(id: string): Attributes {
    return {
      role: 'combobox',
      autocomplete: 'off',
      'aria-autocomplete': 'list',
      'aria-controls': `${id}-list`,
      'aria-expanded': String(this.#suggestions.length > 0),
      'aria-activedescendant': this.#highlighted >= 0 && `${id}-option-${this.#highlighted}`,
    };
  }

  render(id: string, label: string): TemplateResult {
    const options = this.#suggestions.map(
      (suggestion, index) => html`
        <li
          id="${id}-option-${index}"
          role="option"
          aria-selected=${index === this.#highlighted}
          @click=${() => this.#choose(suggestion)}
        >
          ${suggestion.text}${suggestion.hint ? html` <small>${suggestion.hint}</small>` : nothing}
        </li>
      `,
    );
    const keepFocusInInput = (event: Event): void => event.preventDefault();
    return html`
      <ul
        id="${id}-list"
        class="pair-suggestions"
        role="listbox"
        tabindex="-1"
        aria-label=${label}
        ?hidden=${options.length === 0}
        @mousedown=${keepFocusInInput}
      >
        ${options}
        ${this.#cut ? html`<li class="pair-suggestions-cut" role="presentation" aria-hidden="true">${this.#cut}</li>` : nothing}
      </ul>
      <span class="pair-unseen" aria-live="polite">${this.#cut || nothing}</span>
      <span class="pair-suggestions-status" role="status">${this.#status || nothing}</span>
    `;
  }

  async #run(text: string, signal: AbortSignal): Promise<void> {
    let suggestions: Suggestion[] = [];
    let total = 0;
    let status = 'NO_MATCHES';
    try {
      const found = await this.host.search(text, signal);
      suggestions = [...found];
      total = found.total ?? 0;
    } catch (error) {
      if (!signal.aborted) Logger.error(error);
      status = 'SEARCH_FAILED';
    }
    if (signal.aborted) return;

    this.#search = undefined;
    this.#suggestions = suggestions;
    this.#status = suggestions.length === 0 ? Translator.do(status) : '';
    this.#cut =
      total > suggestions.length ? formText('LIST_IS_CUT', [suggestions.length, formatNumber(total)]) : '';
    this.#highlighted = this.host.highlightsFirst && text !== '' && suggestions.length > 0 ? 0 : -1;
    this.host.refresh();
  }

  #move(step: 1 | -1, input: Element): void {
    const { length } = this.#suggestions;
    if (length === 0) return;
    this.#highlighted =
      this.#highlighted < 0 && step < 0 ? length - 1 : (this.#highlighted + step + length) % length;
    this.host.refresh();
    input.parentElement?.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' });
  }

  #choose(suggestion: Suggestion): void {
    this.host.choose(suggestion);
    this.close();
  }
}
