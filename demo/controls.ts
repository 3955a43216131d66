// A page with every form control.
import { Form, type Module, type TemplateResult, View, html, nothing } from 'pair-spa';
import { Customer } from './models.js';

const STREETS = ['1 Harbour Road, Bergen', '12 Harbour Lane, Genova', '7 Quay Street, Lisboa'];

function controlsForm(): Form {
  const form = new Form().draft('controls').classForForm('pair-card');
  form.hidden('source').value('demo');

  form.text('name').required().maxLength(40).description('As it should appear on invoices.');
  form.email('email').placeholder('name@example.com');
  form.tel('phone').pattern('[+\\d][\\d ]+');
  form.url('website');
  form.password('password', { autocomplete: 'new-password' }).minLength(8);
  form.search('keyword');
  form.address('address');
  form
    .googleAddress('deliveryAddress')
    .description('Try "harbour".')
    .provider((text) => STREETS.filter((street) => street.toLowerCase().includes(text.toLowerCase())));

  form.number('price').min(0).value(1234.56);
  form.range('discount').max(50).step(5).value(10);
  form.date('from');
  form.date('until');
  form.datetime('pickup');
  form.month('billingMonth');
  form.time('opensAt');
  form.color('colour').value('#3451d1');

  form
    .select('carrier')
    .empty()
    .grouped([
      {
        group: 'Road',
        list: [
          { value: 'van', text: 'Van' },
          { value: 'lorry', text: 'Lorry' },
        ],
      },
      { group: 'Water', list: [{ value: 'barge', text: 'Barge' }] },
    ]);
  form.reference('customer').source(Customer.getReferenceSource());
  form
    .select('days')
    .multiple()
    .options(
      new Map([
        [1, 'Monday'],
        [3, 'Wednesday'],
        [5, 'Friday'],
      ]),
    );
  form.radio('priority').options({ low: 'Low', normal: 'Normal', high: 'High' }).value('normal');
  form.checkbox('giftWrap');
  form.toggle('newsletter').value(true);
  form.tags('tags').value(['fragile', 'chilled']);
  form.file('contract').accept('.pdf,.txt');
  form.image('logo').maxSize(2_000_000);
  form.meter('stock').value(0.7);
  form.progress('packing').max(100).value(40);
  form.textarea('notes');
  form.json('extra').value({ pallets: 2 });
  form.button('check').caption('Check the values').class('pair-primary');

  return form.rule(({ from, until }) => ({
    until: Boolean(from && until && until < from) && 'The end comes before the start.',
  }));
}

class ControlsView extends View<{ form: Form; json: string | null }> {
  override async render(): Promise<void> {
    const form = controlsForm();
    const isAccepted = this.request.isPost() && (await form.isValid(this.request));
    const nameFiles = (_: string, value: unknown): unknown => (value instanceof File ? value.name : value);
    this.assign('form', form);
    this.assign(
      'json',
      isAccepted ? JSON.stringify({ ...form.getValues(), password: undefined }, nameFiles, 2) : null,
    );
    if (isAccepted) this.toast('All values are valid', 'They are listed under the form.', 'success');
  }

  override layout(): TemplateResult {
    const { form, json } = this.vars;
    return html`${form.render(form.renderFields())}
    ${json ? html`<pre class="pair-card">${json}</pre>` : nothing}`;
  }
}

export default { views: { default: ControlsView } } satisfies Module;
