// The least that the admin's first page could cost: one read, its two formatters, and its markup, which is given finished.
import 'pair-spa/style.css';

indexedDB.open('peer-panel').addEventListener('success', ({ target }) => {
  const reading = target.result.transaction('orders').objectStore('orders').getAll(null, 20);
  reading.addEventListener('success', () => {
    const [{ total, orderDate }] = reading.result;
    document.title = [
      new Intl.NumberFormat('en').format(total),
      new Intl.DateTimeFormat('en', { dateStyle: 'medium' }).format(new Date(orderDate)),
    ].join(' ');
    document.querySelector('#app').outerHTML = window.markup;
  });
});
