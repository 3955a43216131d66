import { Model, type OrderOptions } from 'pair-spa';
import type { Shipper } from '../models.js';

export class ShippersModel extends Model<Shipper> {
  override getOrderOptions(): OrderOptions<Shipper> {
    return { 1: { name: 'asc' }, 2: { name: 'desc' } };
  }
}
