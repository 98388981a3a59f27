// Bringing a list in from a file, and saving one.

import { exportCard } from "../parts/exporting.js";
import { importCard } from "../parts/importing.js";
import { chooseList, takesChanges } from "../parts/lists.js";
import { heading } from "../ui/layout.js";

export default async function files(place) {
  const [list, tabs] = await chooseList(place);
  return [
    heading(place.label, "Bring the blocks that you already have, or take a copy with you."),
    tabs,
    takesChanges(list) && importCard(list),
    exportCard(list),
  ];
}
