import { type TemplateResult, html, nothing } from 'lit/html.js';
import { Router } from '../../routing/router.js';
import { humanize } from '../../support/names.js';
import { Translator } from '../../support/translator.js';
import type { Application } from '../application.js';

function skipToContent({ currentTarget }: Event): void {
  (currentTarget as Element).parentElement!.querySelector<HTMLElement>('.pair-main')!.focus();
}

let guestMarkup: TemplateStringsArray | undefined;

/** In another site's page, the banner and the main landmark are that site's. */
function withoutLandmarks({ strings, values }: TemplateResult): TemplateResult {
  const raw = strings.map((markup) => markup.replace(/(?<=<\/?)(?:main|header)\b/g, 'div'));
  return html((guestMarkup ??= Object.assign(raw, { raw })), ...values);
}

export function defaultTemplate({ config, currentUser, isEmbedded }: Application): TemplateResult {
  const page = html`
    <div class="pair-shell">
      <button class="pair-skip pair-button" @click=${skipToContent}>
        ${Translator.do('SKIP_TO_CONTENT')}
      </button>
      <header class="pair-sidebar">
        <a class="pair-brand" href=${Router.getInstance().href('')}
          >${config.title ?? humanize(config.name ?? 'pair')}</a
        >
        {{search}} {{menu}}
        <div class="pair-sidebar-end">
          {{status}}{{sidebar}}${currentUser?.name ? html`<p class="pair-user">${currentUser.name}</p>` : nothing}{{account}}
        </div>
      </header>
      <main class="pair-main" tabindex="-1">
        {{breadcrumb}}
        <h1>{{heading}}</h1>
        {{content}} {{logBar}}
      </main>
    </div>
  `;
  return isEmbedded ? withoutLandmarks(page) : page;
}
