import { makeOrders } from './orders.js';

const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

/** What a result must agree on between contenders. */
function digest(result) {
  if (result?.rows) return [result.total, result.rows.map(digest)];
  return result?.customer ? [result.id, result.customer, result.total, result.note] : null;
}

/** Lets the runner time a contender's operations from inside the page. */
export function offer(operations) {
  window.operations = operations;

  window.time = async (name, ...args) => {
    const start = performance.now();
    const result = await operations[name](...args);
    return {
      time: performance.now() - start,
      answer: digest(result),
      count: typeof result === 'number' ? result : null,
    };
  };

  window.timeInsert = async (count) => {
    const rows = makeOrders(count).map(({ id: _id, ...row }) => row);
    await frame();
    let longestTask = 0;
    const observer = new PerformanceObserver((list) => {
      for (const { duration } of list.getEntries()) longestTask = Math.max(longestTask, duration);
    });
    observer.observe({ type: 'longtask' });
    const { time } = await window.time('insert', rows);
    await frame();
    observer.disconnect();
    return { time, longestTask };
  };
}
