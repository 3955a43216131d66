import { Controller } from 'pair-spa';
import { Shipper } from '../models.js';

export class ShippersController extends Controller {
  async editAction(): Promise<void> {
    const shipper = this.router.get(0) ? await this.getObjectRequestedById(Shipper) : new Shipper();
    const form = await shipper.getForm();

    if (this.request.isPost() && (await form.isValid(this.request))) {
      await shipper.populateByRequest(this.request).store();
      return this.toastRedirect(this.lang('SHIPPER_SAVED'), shipper.name);
    }
    this.app.pageTitle(shipper.isLoaded() ? shipper.name : this.lang('NEW_SHIPPER'));
    this.assign('form', form);
  }

  async deleteAction(): Promise<void> {
    const shipper = await this.getObjectRequestedById(Shipper);
    // Opening an address must never delete anything.
    if (
      this.request.isPost() &&
      (await this.app.confirm(this.lang('DELETE_SHIPPER', shipper.name), '', { danger: true }))
    )
      await shipper.delete();
    this.redirect();
  }
}
