// Follow requests: to the actor, kept aside by a subscription, and from the actor.

import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { nameOfParty } from "../core/words.js";
import { requestInbox } from "../requests/inbox.js";
import { collectionPath, requestIn, requestRow } from "../requests/row.js";
import { askFriendButton } from "../sharing/helping.js";
import { buttons, writeButton } from "../ui/buttons.js";
import { card, foreign, heading, region, settle } from "../ui/layout.js";
import { empty } from "../ui/notices.js";
import { pager } from "../ui/pager.js";

export default function requests(place) {
  const sent = pager({
    path: collectionPath("pendingFollowing"),
    query: { page: true },
    limit: 20,
    render: outgoing,
    whenEmpty: empty("You’re not waiting on anyone"),
  });
  return [
    heading(place.label, "Take your time. Requests from people you’ve blocked never show up here."),
    inbox(
      "pendingFollowers",
      "Asking to follow you",
      "Opening a profile visits that person’s server, which can see the visit.",
      "No one is waiting",
    ),
    inbox(
      "keptAside",
      "Kept aside",
      "A list you subscribe to blocks these people. You can leave them here, or accept anyone you trust.",
      "Nothing is kept aside",
    ),
    card("You asked to follow", null, sent),
    buttons(askFriendButton()),
  ];
}

function inbox(collection, title, lede, none) {
  const counter = h("span");
  const content = region(() => requestInbox(collection, { counter, whenEmpty: empty(none) }));
  return card([title, " ", counter], lede, content);
}

function outgoing(follow) {
  const request = requestIn(follow, "object");
  const about = nameOfParty(request);
  async function withdraw() {
    await post(collectionPath("outbox"), { type: "Undo", object: follow.id });
    settle(element, ["Withdrew your request to ", foreign(about), "."]);
  }
  const element = requestRow(request, { actions: [writeButton("Withdraw", withdraw, { about })] });
  return element;
}
