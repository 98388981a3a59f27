// The terms of a subscription, and the preview that comes before one.

import { get, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { isActor, session } from "../core/session.js";
import { count, entries } from "../core/words.js";
import { listName } from "../lists/lists.js";
import { ask } from "../ui/dialog.js";
import { checkbox, more, radios } from "../ui/forms.js";
import { bullets, foreign, name } from "../ui/layout.js";
import { notice } from "../ui/notices.js";

export const forWhom = () => (isActor() ? "for you" : "for everyone on your server");

const modes = () => ({
  enforce: ["Apply it", `Whoever it blocks or mutes is blocked or muted ${forWhom()}.`],
  mute: ["Only mute", "Everyone on it is muted, and no one is blocked."],
  vote: ["Apply it when lists agree", "An entry counts once enough lists with this setting name it."],
  suggest: ["Only suggest", "Nothing applies until you choose it, one entry at a time."],
});
const RELATIONS = {
  following: "You follow them, so the list won’t apply to them",
  followers: "They follow you",
  pendingFollowers: "They asked to follow you",
  pendingFollowing: "You asked to follow them",
};

export const ownEntries = () => (isActor() ? "your own entries" : "the instance list’s own entries");

export const subscriptionsPath = () => `/v1/lists/${session.list}/subscriptions`;
export const getSubscriptions = async () => (await get(subscriptionsPath())).items;

export function termFields({ mode = "enforce", vouch, hops, recommend } = {}) {
  return [
    radios("What should this list do?", "mode", modes(), mode),
    more(
      "More trust settings",
      checkbox("Trust its exceptions", "vouch", {
        checked: vouch,
        hint: "Someone it allows is spared by your other lists.",
      }),
      checkbox("Also take the lists that its owner recommends", "hops", { checked: hops === 2 }),
      checkbox("Recommend it to people who subscribe to you", "recommend", { checked: recommend }),
    ),
  ];
}

export const termsFrom = (values) => ({
  mode: values.mode,
  vouch: "vouch" in values,
  hops: "hops" in values ? 2 : 1,
  recommend: "recommend" in values,
});

/** Whether the list counts for whoever is signed in: it is their own, or they subscribe to it. */
export const isApplied = (id, subscriptions) =>
  id === session.list || subscriptions.some((each) => each.list === id && each.state === "active");

export const subscribe = (list, values) => post(subscriptionsPath(), { list: list.id, ...termsFrom(values) });

/** What subscribing would do, and the fields for its terms. */
export async function previewOf(list) {
  const preview = await post(subscriptionsPath(), { list: list.id }, { dryRun: true });
  const kinds = [
    count(preview.blocks, "block"),
    count(preview.mutes, "mute"),
    count(preview.allows, "exception"),
  ];
  return [
    h(
      "p",
      `It has ${entries(preview.total)}: ${kinds.join(", ")}. `,
      `You can leave at any time, and ${ownEntries()} stay as they are.`,
    ),
    affected(preview),
    termFields(),
  ];
}

/** Resolves to whether they subscribed. */
export async function previewAndSubscribe(list) {
  return ask({
    title: ["Subscribe to ", foreign(listName(list)), "?"],
    content: await previewOf(list),
    action: "Subscribe",
    submit: (values) => subscribe(list, values),
  });
}

function affected(preview) {
  const people = Object.entries(RELATIONS).flatMap(([relation, words]) =>
    (preview[relation] ?? []).map((each) => ({ ...each, target: each.actor, words })),
  );
  const domains = (preview.followedDomains ?? []).map((each) => ({
    ...each,
    target: each.domain,
    words: `${count(each.follows, "follow")} from your instance`,
  }));
  const named = [...people, ...domains].filter((each) => each.action !== "allow");
  const partial = !preview.complete && " There were too many follows to check them all.";
  const whom = isActor() ? "people you’re connected to" : "servers where your people follow someone";
  if (!named.length) return notice(partial ? "info" : "good", `It names none of the ${whom}.`, partial);
  const lines = named.map((each) => [h("strong", name(each.target)), `: ${each.words}.`]);
  return notice("warning", h("p", `It names ${whom}.`, partial), bullets(...lines));
}
