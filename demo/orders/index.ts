import type { Module } from 'pair-spa';
import { OrdersController } from './controller.js';
import { EditView } from './edit-view.js';
import { ListView } from './list-view.js';
import { OrdersModel } from './model.js';
import { strings } from './strings.js';

export default {
  controller: OrdersController,
  model: OrdersModel,
  views: { default: ListView, new: EditView, edit: EditView },
  strings,
} satisfies Module;
