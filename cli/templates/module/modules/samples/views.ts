import { type Collection, type Form, View } from 'pair-spa';
import { Sample } from '../../models/sample.js';
import type { SamplesModel } from './model.js';

export class ListView extends View<{ records: Collection<Sample> }, SamplesModel> {
  override async render(): Promise<void> {
    this.assign('records', await this.model.getItems(Sample));
  }
}

export class EditView extends View<{ record: Sample; form: Form }> {
  override render(): void {
    const { record } = this.vars;
    this.app.pageTitle(record.isLoaded() ? record.getLabel() : this.lang('NEW'));
  }
}
