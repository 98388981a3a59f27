// Answering follow requests, and the questions that come before answering many.

import { inBatches, post } from "../core/api.js";
import { session } from "../core/session.js";
import { count } from "../core/words.js";
import { addRules } from "../rules/edits.js";
import { addedNotice } from "../status/enforcement.js";
import { foreign } from "../ui/layout.js";
import { notice } from "../ui/notices.js";
import { collectionPath } from "./row.js";

/** `type` is Accept or Reject. Gives how many were still waiting for it. */
export async function answer(type, requests) {
  const send = async (actors) => (await post(collectionPath("answers"), { type, actors })).answered;
  const actors = requests.map(({ actor }) => actor);
  return (await inBatches(actors, { most: 50 }, send)).length;
}

/** Gives a notice with the words, and whether the blocks are enforced. */
export async function block(targets, words) {
  await addRules(session.list, targets, { action: "block" });
  return addedNotice(words, targets);
}

// Each of these gives a dialog's words, and `act`, which does it and gives a notice of what came of it.

export const accepting = (requests) => ({
  title: `Accept ${count(requests.length, "request")}?`,
  text: "They’ll see what you post for your followers.",
  action: "Accept",
  act: async () => notice("good", `Accepted ${count(await answer("Accept", requests), "request")}.`),
});

export const declining = (howMany, getRequests) => ({
  title: `Decline ${count(howMany, "request")}?`,
  text: "They aren’t blocked, and can ask again.",
  action: "Decline",
  act: async () =>
    notice("good", `Declined ${count(await answer("Reject", await getRequests()), "request")}.`),
});

export const blocking = (requests) => ({
  title: `Block ${count(requests.length, "account")}?`,
  text: "Their requests go, and new ones won’t show up here. You can unblock them later.",
  action: "Block",
  act: () => block(requests.map(({ target }) => target), `Blocked ${count(requests.length, "account")}.`),
});

export const blockingServer = (server) => ({
  title: ["Block ", foreign(server), "?"],
  text: "This blocks everyone there, even people you follow, and their requests go.",
  action: "Block this server",
  act: () => block([server], ["Blocked everyone on ", foreign(server), "."]),
});
