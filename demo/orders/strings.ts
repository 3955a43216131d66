import type { Strings } from 'pair-spa';

export const strings: Strings = {
  en: {
    ORDERS: 'Orders',
    NEW_ORDER: 'New order',
    ORDER_N: 'Order %s',
    CODE: 'Code',
    CUSTOMER: 'Customer',
    STATUS: 'Status',
    TOTAL: 'Total',
    DELIVERY_DATE: 'Delivery',
    PAID: 'Paid',
    ACTIONS: 'Actions',
    SAVED: 'Saved',
    DELETED: 'Deleted',
    DELETE_ORDER: 'Delete order %s?',
    CANNOT_UNDO: 'This cannot be undone.',
  },
};
