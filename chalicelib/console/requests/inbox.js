// Requests to follow the actor, answered one at a time or, in a flood, by the hundred.

import { get, getUpTo } from "../core/api.js";
import { fill, h, refill } from "../core/dom.js";
import { canWrite, session } from "../core/session.js";
import { nameOfParty, number } from "../core/words.js";
import { explanation } from "../status/verdict.js";
import { button, buttons, writeButton } from "../ui/buttons.js";
import { confirmed, tell } from "../ui/dialog.js";
import { checkbox } from "../ui/forms.js";
import { badge, foreign, rows, settle } from "../ui/layout.js";
import { growing } from "../ui/pager.js";
import { accepting, answer, block, blocking, blockingServer, declining } from "./answers.js";
import { collectionPath, requestIn, requestRow } from "./row.js";

const MOST_LOADED = 2000;
const FLOOD = 10;
const SHOWN = { ungrouped: 20, servers: 20, ofAServer: 3 };

/** `collection` is pendingFollowers or keptAside. `counter` is filled with how many are waiting. */
export async function requestInbox(collection, { counter, whenEmpty }) {
  const [outcome, tools, listing] = [h("div", { role: "status" }), h("div.stack"), h("div.stack")];
  const selectionBar = h("div.pinned", { role: "status" });
  const [selected, boxes] = [new Set(), new Map()];
  let waiting, older, unloaded, grouped;

  async function load() {
    const path = collectionPath(collection);
    ({ requests: waiting, next: older } = await readUpTo(MOST_LOADED, path, { page: true, limit: 200 }));
    unloaded = older ? (await get(path)).totalItems - waiting.length : 0;
    grouped ??= waiting.length >= FLOOD;
    selected.clear();
    refill(tools, waiting.length > 1 && controls());
    show();
  }

  function show() {
    const group = ([server, some]) =>
      h("div", groupHeading(server, some), growing(rows(), some, SHOWN.ofAServer, incoming));
    boxes.clear();
    refill(
      listing,
      older && h("p.hint", `These are the newest ${number(waiting.length)}. More appear as you answer them.`),
      grouped
        ? growing(h("div.stack"), byServer(waiting), SHOWN.servers, group)
        : growing(rows(), waiting, SHOWN.ungrouped, incoming),
      !waiting.length && whenEmpty,
    );
    showCounts();
  }

  function showCounts() {
    const [total, chosen] = [waiting.length + unloaded, [...selected]];
    const offer = (question, look) =>
      button(question.action, () => inBulk(question), { look, about: "the selected" });
    const offers = buttons(
      offer(accepting(chosen)),
      offer(declining(chosen.length, () => chosen)),
      offer(blocking(chosen), "primary"),
    );
    fill(counter, total > 0 && badge(number(total)));
    refill(
      selectionBar,
      chosen.length > 0 &&
        h("div.split.selection", h("p", h("strong", `${number(chosen.length)} selected`)), offers),
    );
  }

  function controls() {
    function regroup({ target }) {
      grouped = target.checked;
      show();
    }
    // Those that were counted: a request that arrives meanwhile stays.
    const all = async () => [...waiting, ...(older ? (await readUpTo(Infinity, older)).requests : [])];
    return h(
      "div.split",
      canWrite() &&
        checkbox("Select all", null, { onchange: ({ target }) => select(waiting, target.checked) }),
      checkbox("Group by server", null, { checked: grouped, onchange: regroup }),
      writeButton("Decline all", () => inBulk(declining(waiting.length + unloaded, all))),
    );
  }

  function select(some, wanted) {
    for (const request of some) selected[wanted ? "add" : "delete"](request);
    for (const [request, box] of boxes) box.checked = selected.has(request);
    showCounts();
  }

  function groupHeading(server, some) {
    const selectAll = () =>
      select(
        waiting.filter((each) => each.server === server),
        true,
      );
    return h(
      "div.split.group",
      h("h3", foreign(server), " ", badge(number(some.length))),
      buttons(
        some.length > 1 && writeButton("Select", selectAll, { look: "quiet", about: `all from ${server}` }),
        !session.domains.includes(server) &&
          writeButton("Block this server", () => inBulk(blockingServer(server)), { about: server }),
      ),
    );
  }

  function incoming(request) {
    const about = nameOfParty(request);
    function settled(content) {
      waiting = waiting.filter((each) => each !== request);
      settle(element, content);
      select([request], false);
    }
    const answerIt = (type, done) => async () => {
      const answered = await answer(type, [request]);
      settled(answered ? [`${done} `, foreign(about), "."] : [foreign(about), " is no longer asking."]);
    };
    const blockIt = async () =>
      settled(await block([request.target], ["Blocked ", foreign(about), ". Their request is gone."]));
    const why = async () => tell("Why is this kept aside?", await explanation(request.target));
    const onchange = ({ target }) => select([request], target.checked);
    const box = {
      type: "checkbox",
      "aria-label": `Select ${about}`,
      checked: selected.has(request),
      onchange,
    };
    boxes.set(request, h("input", box));
    const element = requestRow(request, {
      choice: canWrite() && waiting.length > 1 && boxes.get(request),
      aside: collection === "keptAside" && button("Why?", why, { look: "link", about }),
      actions: [
        writeButton("Accept", answerIt("Accept", "Accepted"), { about }),
        writeButton("Decline", answerIt("Reject", "Declined"), { about }),
        writeButton("Block", blockIt, { look: "primary", about }),
      ],
    });
    return element;
  }

  /** If it fails part-way, the listing still catches up. */
  function inBulk({ act, ...question }) {
    const submit = () =>
      act()
        .then((said) => fill(outcome, said))
        .finally(load);
    return confirmed({ ...question, submit });
  }

  await load();
  return [outcome, tools, listing, selectionBar];
}

async function readUpTo(most, path, query) {
  const { items, next } = await getUpTo(most, path, query);
  return { requests: items.map((follow) => requestIn(follow, "actor")), next };
}

/** The server with the most requests first. */
function byServer(requests) {
  const groups = new Map(requests.map(({ server }) => [server, []]));
  for (const request of requests) groups.get(request.server).push(request);
  return [...groups].sort(([, one], [, other]) => other.length - one.length);
}
