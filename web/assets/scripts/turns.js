// Over HTTP/1.1 a browser has six connections to a server, and each stream holds one. So its visible pages tell each other of
// themselves, the first few stream, and the rest poll. Web Locks would be simpler, but need https.
const mostStreams = 3;
const forgetAfter = 5000;

const channel = new BroadcastChannel("streams");
/** A page at which a customer waits comes first, and then the newest. */
const rank = Date.now() + Math.random() + (document.querySelector(".counter-page, [data-stream]") ? 1e13 : 0);
/** @type {Map<number, number>} when each other page was last heard from, by its rank */
const others = new Map();

/** @param {boolean} visible */
export const tellOthers = (visible) => channel.postMessage({ rank, visible });

export function mayStream() {
  return [...others].filter(([theirs, heard]) => theirs > rank && performance.now() - heard < forgetAfter).length < mostStreams;
}

/** @param {() => void} giveWay is called when the page should close any stream that it has */
export function takeTurns(giveWay) {
  channel.addEventListener("message", (/** @type {MessageEvent<{rank: number, visible: boolean}>} */ { data }) => {
    if (data.visible && !others.has(data.rank) && !document.hidden) tellOthers(true);
    if (data.visible) others.set(data.rank, performance.now());
    else others.delete(data.rank);
    if (!mayStream()) giveWay();
  });
}
