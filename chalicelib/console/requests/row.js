// One follow request in a listing.

import { h, isWebUrl } from "../core/dom.js";
import { session } from "../core/session.js";
import { day, handle, nameOfParty } from "../core/words.js";
import { more } from "../ui/forms.js";
import { foreign, row } from "../ui/layout.js";

export const collectionPath = (name) => `/v1/actors/${session.list}/${name}`;

/** `end` is where the Follow names the other party: actor or object. */
export function requestIn(follow, end) {
  const party = [follow[end]].flat()[0];
  const actor = (textIn(party) ?? party.id).trim();
  const host = isWebUrl(actor) ? actor.split("/")[2] : actor.split("@").at(-1);
  const server = host.toLowerCase().replace(/([?#].*|:\d*)$/, "");
  // As a rule's target, an id must not be read as a pasted link.
  const target = isWebUrl(actor) ? `actor:${actor}` : actor;
  return { follow, actor, target, server, address: follow.address, name: textIn(party.name)?.slice(0, 100) };
}

/** The handle leads, since anyone can choose any name. A message stays folded until it is asked for. */
export function requestRow(request, { actions, choice, aside }) {
  const { actor, follow } = request;
  const message = textIn(follow.content);
  const sent = Date.parse(textIn(follow.published));
  const link = { href: actor, target: "_blank", rel: "noopener noreferrer" };
  const profile = isWebUrl(actor) && h("a", link, "Open their profile", h("span.unseen", " in a new tab"));
  return row({
    mark: !choice && "person",
    choice,
    title: foreign(nameOfParty(request)),
    badges: aside,
    lines: [
      request.name && foreign(request.name),
      nameOfParty(request) !== handle(actor) && foreign(actor),
      [sent && `Sent ${day(sent)}`, sent && profile && " · ", profile],
    ],
    extra: message && more("Show the message", h("p.message", foreign(message))),
    actions,
  });
}

/** What another server embedded may have any shape. */
const textIn = (value) => (typeof value === "string" ? value : undefined);
