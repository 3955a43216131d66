import { Model, type OrderOptions } from 'pair-spa';
import type { Sample } from '../../models/sample.js';

export class SamplesModel extends Model<Sample> {
  override getOrderOptions(): OrderOptions<Sample> {
    return { 1: { name: 'asc' }, 2: { name: 'desc' } };
  }
}
