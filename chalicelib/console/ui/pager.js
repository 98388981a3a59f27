// Long listings, shown a page at a time.

import { get, itemsOf } from "../core/api.js";
import { fill, focusOn, h, refill } from "../core/dom.js";
import { number } from "../core/words.js";
import { button } from "./buttons.js";
import { rows } from "./layout.js";
import { failure, loading } from "./notices.js";

const PAGE = 50;

/** `render` makes an item's row, or nothing. `whenEmpty` is shown if there is no item at all. */
export function pager({ path, query, render, whenEmpty, busy, limit = PAGE }) {
  const [list, foot] = [rows(), h("div.foot", { role: "status" })];
  const element = h("div", list, foot);
  let read = () => get(path, { ...query, limit });

  /** A page may be short or empty and still have a next, so this reads on until it has enough. */
  async function readMore() {
    const [before, byKeyboard] = [list.children.length, foot.contains(document.activeElement)];
    refill(foot, loading(busy));
    try {
      do {
        const page = await read();
        list.append(...itemsOf(page).map(render).filter(Boolean));
        read = page.next && (() => get(page.next));
      } while (read && element.isConnected && list.children.length < before + limit);
    } catch (error) {
      return refill(foot, failure(error, readMore));
    }
    fill(foot, read ? button("Show more", readMore) : !list.children.length && whenEmpty);
    if (byKeyboard && list.children[before]) focusOn(list.children[before]);
  }

  readMore();
  return element;
}

/** As a pager, for items that are all at hand. It fills the container with the `first` few. */
export function growing(container, items, first, render) {
  const foot = h("div.foot");
  function showMore(howMany) {
    const shown = container.children.length;
    container.append(...items.slice(shown, shown + howMany).map(render));
    const left = items.length - container.children.length;
    refill(foot, left > 0 && button(`Show more (${number(left)} left)`, () => showMore(PAGE)));
  }
  showMore(first);
  return h("div", container, foot);
}
