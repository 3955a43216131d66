/** Elements that show nothing, whatever text they hold. */
const UNSHOWN = 'script, style, noscript, template, [hidden]';

/** Whether the page shows anything of its own beside the mount element. */
export function hasHostContent(mount: Element): boolean {
  for (let node = mount; node.parentElement && node !== document.body; node = node.parentElement) {
    const others = [...node.parentElement.children].filter(
      (other) => other !== node && !other.matches(UNSHOWN),
    );
    if (others.some((other) => other.textContent.trim() !== '')) return true;
  }
  return mount.getRootNode() !== document;
}
