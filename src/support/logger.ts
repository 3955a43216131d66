import { messageOf } from './errors.js';

export interface LogEntry {
  level: 'debug' | 'info' | 'query' | 'warning' | 'error';
  message: string;
  /** How long a query took, in milliseconds. */
  duration?: number;
}

const KEPT_ENTRIES = 200;

let entries: LogEntry[] = [];

function add(entry: LogEntry): void {
  if (entries.push(entry) > KEPT_ENTRIES) entries.shift();
}

/** What happened since the current navigation began. Warnings and errors also reach the console. */
export const Logger = {
  debug: (message: string): void => {
    add({ level: 'debug', message });
  },

  info: (message: string): void => {
    add({ level: 'info', message });
  },

  query: (message: string, duration: number): void => {
    add({ level: 'query', message, duration });
  },

  warning: (message: string): void => {
    add({ level: 'warning', message });
    console.warn(message);
  },

  error: (error: unknown): void => {
    add({ level: 'error', message: messageOf(error) });
    console.error(error);
  },

  /** The latest 200 entries, oldest first. */
  getEntries: (): readonly LogEntry[] => entries,

  clear: (): void => {
    entries = [];
  },
};
