/** `customerId` becomes `customer_id`. */
export function snakeCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
}

/** `customer_id` and `customer-id` become `customerId`. */
export function camelCase(name: string): string {
  return name.replace(/(?<=[a-z\d])[_-]([a-z\d])/gi, (_, letter: string) => letter.toUpperCase());
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** `userEmail` becomes `User Email`. */
export function humanize(name: string): string {
  return snakeCase(name)
    .split(/[_\s-]+/)
    .map(capitalize)
    .join(' ')
    .trim();
}
