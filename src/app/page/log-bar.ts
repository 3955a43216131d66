// Loaded in development only.
import { type TemplateResult, html } from 'lit/html.js';
import { Logger } from '../../support/logger.js';
import type { Navigation } from '../navigation.js';

const milliseconds = (duration: number): string => `${duration.toFixed(1)} ms`;

export function logBar({ route, request, duration }: Navigation): TemplateResult {
  const entries = Logger.getEntries();
  const queries = entries.filter(({ level }) => level === 'query');
  const queryTime = queries.reduce((total, query) => total + query.duration!, 0);
  const summary = [
    `${request.method} ${route.module}/${route.action}`,
    milliseconds(duration ?? 0),
    `${queries.length} ${queries.length === 1 ? 'query' : 'queries'} in ${milliseconds(queryTime)}`,
  ];
  const routeDetails = JSON.stringify({ params: route.params, order: route.order, page: route.getPage() });

  return html`
    <details class="pair-logbar" lang="en">
      <summary>${summary.join(' · ')}</summary>
      <ol>
        <li><b>route</b><span>${routeDetails}</span></li>
        ${entries.map(
          (entry) =>
            html`<li>
              <b>${entry.level}</b><span>${entry.message}</span
              ><i>${entry.duration === undefined ? '' : milliseconds(entry.duration)}</i>
            </li>`,
        )}
      </ol>
    </details>
  `;
}
