// Lays the slides out once the formulas and pictures have their sizes, and starts reveal.js.

const upright = matchMedia("(orientation: portrait) and (max-width: 700px)");
upright.addEventListener("change", () => location.reload());
document.body.dataset.theme = localStorage.getItem("theme") ?? "auto"; // As chosen on the pages.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function layOut(deck, width, height) {
  const stage = element("div", "blocks");
  const frame = element("div", "", element("div", "sheet", stage));
  frame.style.cssText = `position: absolute; width: ${width}px; height: ${height}px`;
  deck.append(frame);
  const paginator = new Paginator(stage);

  let heading = null;
  const slide = (column, ...buttons) => {
    const title = isHeading(column.firstChild) ? [] : (heading?.cloneNode(true).childNodes ?? []);
    heading = [...column.children].findLast(isHeading) ?? heading;
    for (const block of column.querySelectorAll("[data-fragment]")) {
      block.classList.add("fragment");
      block.dataset.fragmentIndex = block.dataset.fragment;
    }
    const head = element("div", "running-head", ...buttons, ...title);
    return element("section", "", head, element("div", "sheet", column));
  };

  let waiting = []; // A heading with nothing under it goes on to the next slide.
  for (const source of deck.querySelectorAll(".slides > section")) {
    const notes = [...source.querySelectorAll(":scope > .notes")];
    const blocks = [...waiting, ...source.querySelectorAll(":scope > :not(.notes, [data-underneath])")];
    waiting = [];
    while (source.nextElementSibling && isHeading(blocks.at(-1))) waiting.unshift(blocks.pop());
    for (const code of source.querySelectorAll("[data-underneath]")) {
      code.nextElementSibling.code = code;
    }
    for (const column of paginator.columns(blocks)) {
      const code = [...column.children].flatMap((block) => block.code ?? []);
      const button = Object.assign(element("button", "", "code ↓"), { onclick: () => Reveal.down() });
      const main = code.length ? slide(column, button) : slide(column);
      if (notes.length) main.append(element("aside", "notes", ...notes.map((n) => n.textContent)));
      const underneath = paginator.columns(code).map((each) => slide(each));
      source.before(code.length ? element("section", "", main, ...underneath) : main);
    }
    source.remove();
  }
  frame.remove();
}

addEventListener("load", async () => {
  await MathJax.startup.promise;
  const deck = document.querySelector(".reveal");
  deck.classList.toggle("upright", upright.matches);
  const [width, height] = upright.matches ? [400, (400 * innerHeight) / innerWidth] : [1280, 720];
  layOut(deck, width, height);
  await Reveal.initialize({
    width,
    height,
    margin: 0,
    maxScale: 10,
    center: false,
    hash: true,
    slideNumber: () => [Reveal.getIndices().h + 1, "/", Reveal.getHorizontalSlides().length],
    transition: "none",
    controlsTutorial: false,
    scrollActivationWidth: null,
    // Space, and the Page keys that a clicker sends, pass over the code underneath.
    keyboard: { 32: ({ shiftKey }) => (shiftKey ? Reveal.left() : Reveal.right()), 33: "left", 34: "right" },
    plugins: [RevealNotes],
  });
});

// After a click the keys turn the slides again, and do not work the control that was clicked.
addEventListener("click", ({ target, detail }) => {
  if (detail && !target.closest("select")) document.activeElement.blur();
});
addEventListener("change", ({ target }) => target.matches("select") && target.blur());
