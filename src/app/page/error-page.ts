import { html, nothing } from 'lit/html.js';
import { Router } from '../../routing/router.js';
import { ForbiddenError, NotFoundError, messageOf } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';
import { Translator } from '../../support/translator.js';
import type { Navigation } from '../navigation.js';

/** Makes the navigation's page one that says what failed. */
export function showErrorPage({ page, url }: Navigation, error: unknown, retry: () => unknown): void {
  const isRefusal = error instanceof NotFoundError || error instanceof ForbiddenError;
  const title = Translator.do(
    error instanceof NotFoundError ? 'PAGE_NOT_FOUND' : isRefusal ? 'ACCESS_DENIED' : 'PAGE_FAILED',
  );
  if (!isRefusal) Logger.error(error);

  page.title = page.heading = title;
  page.content = html`
    <div class="pair-card pair-failure" role="alert">
      <p>${messageOf(error)}</p>
      ${isRefusal ? nothing : html`<p><code>/${url}</code></p>`}
      <div class="pair-actions">
        ${isRefusal ? nothing : html`<button class="pair-button pair-primary" @click=${retry}>${Translator.do('RETRY')}</button>`}
        <a class="pair-button" href=${Router.getInstance().href('')}>${Translator.do('GO_HOME')}</a>
      </div>
    </div>
  `;
}
