// Calls `turn` with the number of slides to move by. Returns a function that stops the listening.
function turnByKeys(turn) {
  const steps = { ArrowRight: 1, PageDown: 1, " ": 1, ArrowLeft: -1, PageUp: -1, Home: -Infinity, End: Infinity };

  function onKey(event) {
    const step = steps[event.key];
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    // Fields and sliders keep their keys, and Space still opens a fold.
    const target = event.composedPath()[0];
    if (target.matches?.("input, textarea, select") && !event.key.startsWith("Page")) return;
    if (target.matches?.("summary") && event.key === " ") return;
    event.preventDefault();
    turn(event.key === " " && event.shiftKey ? -1 : step);
  }

  document.addEventListener("keydown", onKey, true);
  return () => document.removeEventListener("keydown", onKey, true);
}
