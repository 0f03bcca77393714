// Runs in a page or deck of the site, and returns what is wrong with it.
async () => {
  const faults = [];
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const brief = (node) => node.textContent.trim().replace(/\s+/g, " ").slice(0, 50);
  const loads = (src) => new Promise((done) => {
    Object.assign(new Image(), { onload: () => done(true), onerror: () => done(false), src });
  });

  for (const error of all("[data-mjx-error]")) faults.push(`faulty formula: ${error.dataset.mjxError}`);
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const text = texts.currentNode;
    const isCode = text.parentNode.closest("pre, code, script, style, mjx-container, .notes");
    if (!isCode && /\\[a-zA-Z([]|\$[^$\s]([^$]*[^$\s])?\$|\$\$/.test(text.data)) {
      faults.push(`raw LaTeX: ${brief(text)}`);
    }
  }

  for (const widget of all(".qteach-frames")) {
    const [control, picture] = [widget.querySelector("input, select"), widget.querySelector("img")];
    const position = control.matches("select") ? "selectedIndex" : "value";
    const move = (to) => {
      control[position] = to;
      control.dispatchEvent(new Event("input", { bubbles: true }));
      return picture.src + widget.querySelector("[data-shown]").innerHTML;
    };
    const start = control[position];
    const seen = all("[data-picture]", widget).map((_, index) => move(index));
    if (!(await loads(picture.src))) faults.push(`a frame does not load: ${brief(widget)}`);
    if (new Set(seen).size < 2) faults.push(`slider changes nothing: ${brief(widget)}`);
    move(start);
  }

  for (const quiz of all(".qteach-quiz")) {
    const right = all("details", quiz).filter((option) => option.textContent.includes("✓"));
    if (right.length !== 1) faults.push(`quiz has no answer: ${brief(quiz)}`);
  }
  if (all("pre").some((code) => /quiz\(\n[^]*answer=/.test(code.innerText)) && all(".qteach-quiz").length) {
    faults.push("quiz source shows");
  }

  if (!window.Reveal) all("details").forEach((fold) => (fold.open = true));
  const { scrollWidth, clientWidth } = document.documentElement;
  if (scrollWidth > clientWidth) faults.push(`scrolls sideways by ${scrollWidth - clientWidth} px`);

  for (const slide of window.Reveal?.getSlides() ?? []) {
    const { h, v } = Reveal.getIndices(slide);
    Reveal.slide(h, v ?? 0);
    const name = `slide ${h + 1}${v ? `.${v}` : ""} (${brief(slide.querySelector(".blocks"))})`;
    const sheet = slide.querySelector(".sheet").getBoundingClientRect();
    const inside = (box, bounds) =>
      box.left > bounds.left - 3 && box.right < bounds.right + 3 && box.bottom < bounds.bottom + 3;
    const parts = all(".blocks *:not(svg *, mjx-assistive-mml, mjx-assistive-mml *)", slide);
    const overflows = () =>
      parts.some((part) => part.checkVisibility() && !inside(part.getBoundingClientRect(), sheet));
    const opened = all("details", slide).map((fold) => {
      fold.open = true; // The earlier ones stay open unless the slide closes them.
      return overflows();
    });
    const screen = { left: 0, right: innerWidth, bottom: innerHeight };
    if (!sheet.height || !inside(sheet, screen) || overflows() || opened.includes(true)) {
      faults.push(`overflows: ${name}`);
    }
    if (all(".blocks > *", slide).every((block) => /^H\d$/.test(block.tagName))) {
      faults.push(`only a heading: ${name}`);
    }
    const zoom = slide.querySelector(".blocks").currentCSSZoom;
    if (zoom < 0.7) faults.push(`text shrunk to ${Math.round(100 * zoom)}%: ${name}`);
  }
  return faults;
}
