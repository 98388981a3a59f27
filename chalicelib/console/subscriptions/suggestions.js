// Entries offered for review.

import { post, remove } from "../core/api.js";
import { h } from "../core/dom.js";
import { session } from "../core/session.js";
import { ACTIONS, nameOfRule } from "../core/words.js";
import { listLink, listNamer } from "../lists/lists.js";
import { refOf } from "../rules/edits.js";
import { addedNotice } from "../status/enforcement.js";
import { writeButton } from "../ui/buttons.js";
import { foreign, row, settle } from "../ui/layout.js";
import { empty } from "../ui/notices.js";
import { pager } from "../ui/pager.js";

export function suggestions() {
  const [path, nameOf] = [`/v1/lists/${session.list}/suggestions`, listNamer()];
  const whenEmpty = empty(
    "Nothing to review",
    "Subscribe with “Only suggest” to go through a list yourself.",
  );
  return pager({ path, limit: 20, render: (each) => suggestionRow(path, each, nameOf), whenEmpty });
}

function suggestionRow(path, { rule, list }, nameOf) {
  const [target, about] = [refOf(rule), nameOfRule(rule)];
  const adopt = (action) => async () => {
    await post(path, { target, action });
    const words = [`${ACTIONS[action].done} `, foreign(about), ". The entry is now your own."];
    settle(element, await addedNotice(words, [target]));
  };
  async function dismiss() {
    await remove(path, { target });
    settle(element, ["Dismissed ", foreign(about), "."]);
  }
  const element = row({
    mark: "question",
    title: foreign(about),
    lines: [
      [
        `${ACTIONS[rule.action].verb} suggested by `,
        list ? listLink(list, nameOf) : "a report on your server",
      ],
      rule.comment && h("q", foreign(rule.comment)),
      rule.note && foreign(rule.note),
    ],
    actions: [
      writeButton("Dismiss", dismiss, { look: "quiet", about }),
      writeButton("Mute", adopt("mute"), { about }),
      writeButton("Block", adopt("block"), { about }),
    ],
  });
  return element;
}
