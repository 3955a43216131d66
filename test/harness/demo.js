// Steps in the demo, for end-to-end tests.

export async function pick(combobox, text) {
  await combobox.fill(text);
  await combobox.page().waitForSelector('[role=option][aria-selected=true]');
  await combobox.press('Enter');
}

/** Switches to a store that needs a user, and signs in. */
export async function signIn(page, mode, email = 'demo@example.com') {
  if (mode) await page.selectOption('.demo-switch select', mode);
  await page.fill('[name=email]', email);
  await page.fill('[name=password]', 'demo');
  await page.press('[name=password]', 'Enter');
  await page.waitForSelector('text=Sign out');
}
