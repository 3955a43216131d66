import { expect } from 'chai';
import { TemplateRenderer, html } from 'pair-spa';
import { moduleOf, prepareApp } from '../harness/app.js';
import { $, textOf } from '../harness/dom.js';
import { show } from '../harness/forms.js';

// prettier-ignore
const document = html`<!doctype html>
  <html lang="{{langCode}}">
  <head>
    <!-- For {{title}} and the assets -->
    <base href="{{baseHref}}">
    <title>{{title}}</title>
    {{styles}}
  </head>
  <BODY class="{{wing}}">
    <header>{{heading}}</header>
    <main>{{content}}</main>
    <footer>{{hours}} {{closing}} {{unknown}} {{shelves}}</footer>
    {{scripts}}
  </BODY>
  </html>`;

describe('Pair’s TemplateRenderer', () => {
  async function start(template) {
    const app = prepareApp('/desk', {
      template,
      modules: { desk: moduleOf('Ring the bell') },
      widgets: { hours: () => html`<b>9–5</b>` },
    });
    app.var({ wing: 'north', closing: 'Closed on Sundays', shelves: [1] });
    await app.run();
  }

  it('fills a template that is a whole document', async () => {
    await start(document);
    expect([
      $('#app .north').parentElement.lang,
      $('#app base').href,
      textOf('#app pair-title'),
    ]).to.deep.equal(['en', `${location.origin}/`, 'Desk']);
    expect($('#app title')).to.equal(null);
    expect([textOf('header'), textOf('main'), textOf('footer')]).to.deep.equal([
      'Desk',
      'Ring the bell',
      '9–5 Closed on Sundays',
    ]);
  });

  it('parses any other template for the current page', async () => {
    await start();
    expect(
      textOf('p', show(TemplateRenderer.parse(html`<p>{{closing}}: {{hours}}, {{hours}}</p>`))),
    ).to.equal('Closed on Sundays: 9–5, 9–5');
  });
});
