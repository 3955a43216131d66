import { Controller } from 'pair-spa';
import { Sample } from '../../models/sample.js';

export class SamplesController extends Controller {
  async editAction(): Promise<void> {
    const record = this.router.get(0) ? await this.getObjectRequestedById(Sample) : new Sample();
    const form = await record.getForm();

    if (this.request.isPost() && (await form.isValid(this.request))) {
      await record.populateByRequest(this.request).store();
      return this.toastRedirect(this.lang('SAVED'), record.getLabel());
    }
    this.assign('record', record);
    this.assign('form', form);
  }

  async deleteAction(): Promise<void> {
    // Opening an address must never delete anything.
    if (!this.request.isPost()) return this.redirect();

    const record = await this.getObjectRequestedById(Sample);
    const question = this.lang('CONFIRM_DELETE', record.getLabel());
    if (await this.app.confirm(question, '', { danger: true })) await record.delete();
    this.redirect();
  }
}
