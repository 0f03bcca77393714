// What pages and slides share: the settings of MathJax, and sliders that swap ready-made frames.

window.MathJax = {
  tex: {
    inlineMath: [["\\(", "\\)"], ["$", "$"]],
    packages: { "[-]": ["noerrors", "noundefined"] }, // A faulty formula should look faulty.
  },
  svg: { fontCache: "global" },
  options: { enableMenu: false }, // Its choices would fetch files that the site does not have.
};

// The excerpts under search results are fetched, which browsers forbid for a page opened as a file.
if (location.protocol === "file:" && typeof DOCUMENTATION_OPTIONS !== "undefined") {
  DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
}

document.addEventListener("input", ({ target: control }) => {
  const widget = control.closest(".qteach-frames");
  if (!widget) return;
  const frames = [...widget.querySelector(".readouts").children];
  const chosen = frames[control.selectedIndex ?? control.valueAsNumber];
  const { label, picture, alt } = chosen.dataset;
  frames.forEach((frame) => frame.toggleAttribute("data-shown", frame === chosen));
  Object.assign(widget.querySelector("img"), { src: picture, alt });
  if (control.type === "range") {
    widget.querySelector("output").value = label;
    control.setAttribute("aria-valuetext", label);
  }
});

// Frames are fetched when a reader comes near their slider, so that dragging it is smooth.
for (const approach of ["pointerover", "focusin"]) {
  document.addEventListener(approach, ({ target }) => {
    const widget = target.closest?.(".qteach-frames");
    if (!widget) return;
    widget.fetched ??= [...widget.querySelectorAll("[data-picture]")].map((frame) =>
      Object.assign(new Image(), { src: frame.dataset.picture }),
    );
  });
}
