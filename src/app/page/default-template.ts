import { type TemplateResult, html, nothing } from 'lit/html.js';
import { Router } from '../../routing/router.js';
import { humanize } from '../../support/names.js';
import { Translator } from '../../support/translator.js';
import type { Application } from '../application.js';

function skipToContent({ currentTarget }: Event): void {
  (currentTarget as Element).parentElement!.querySelector('main')!.focus();
}

export function defaultTemplate({ config, currentUser }: Application): TemplateResult {
  return html`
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
}
