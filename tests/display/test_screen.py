"""A widget's quick ways of drawing change nothing that is drawn."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from PIL import Image

import qteach as qt
from qteach.display.raster import Canvas, StampingRenderer
from qteach.display.theme import Picture


def plain(ax):
    ax.plot([1, 2, 3], [2, 5, 3], label="line")
    ax.bar([1, 2, 3], [1, -2, 0], bottom=[0, 0, 1])
    ax.set(title="Plain", xlabel="x", ylabel="y")
    ax.legend()


def twins(ax):
    ax.set_title("Lifted over the upper axis")
    ax.twinx().plot([5, 1])
    ax.twiny().set_xlabel("above")


def logs_and_categories(ax):
    ax.bar(["few", "many"], [1, 900], log=True)
    ax.invert_xaxis()


def colour_bar(ax):
    ax.figure.colorbar(ax.imshow([[0, 1], [2, 3]]))
    ax.figure.suptitle("Over all")
    ax.figure.set_facecolor("beige")


def restyled(ax):
    ax.tick_params(colors="red", direction="in", length=9, labelrotation=30)
    ax.xaxis.tick_top()
    ax.grid(linestyle=":")
    ax.spines["left"].set(position=("outward", 9), color="green")
    ax.set(title="Restyled", facecolor="0.8", position=(0.3, 0.3, 0.4, 0.4))


def styled_before_plotting(ax):
    for text in ax.get_xticklabels():
        text.set_color("blue")
    ax.plot([0, 8], [0, 3e9])  # More ticks than were styled, and a "1e9" where the title is.
    ax.set_title("Lifted over the exponent")


def gives_up(ax):
    restyled(ax)
    raise ValueError("Nothing to draw.")


UNRULY = [twins, logs_and_categories, colour_bar, restyled, styled_before_plotting]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


def on_a_new_figure(draw):
    picture = Picture(layout="none")
    margins = {"left": 0.8 / 7.2, "right": 0.97, "bottom": 0.14, "top": 0.9}
    draw(picture.subplots(gridspec_kw=margins))
    canvas = Canvas(picture)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def test_a_frame_equals_a_new_figure_whatever_was_drawn_before():
    draws = {draw.__name__: draw for draw in (plain, *UNRULY, gives_up)}
    expected = {draw: on_a_new_figure(draw) for draw in (plain, *UNRULY)}
    view = qt.experiment(lambda ax, name: draws[name](ax), name=list(draws))
    for draw in [*UNRULY, gives_up, logs_and_categories]:
        for shown in (draw, plain):
            view.sliders["name"].value = shown.__name__
            if shown is not gives_up:
                same = np.array_equal(pixels(view.image.value), expected[shown])
                assert same, f"{shown.__name__}, after {draw.__name__}"


@pytest.mark.parametrize("angle", [0, 90, 30])
@pytest.mark.parametrize("text", ["Ågy, λ → 0.25 ⟹", " "])
def test_stamped_text_looks_like_matplotlibs_own(text, angle):
    def drawn(renderer):
        renderer.draw_image(renderer.new_gc(), 0, 0, np.full((300, 300, 4), 255, dtype=np.uint8))
        looks = [("black", None, 10), ("red", 0.5, 10), ((1, 0, 0, 0.3), None, 10), ("red", 1, 14)]
        for place, (colour, alpha, size) in enumerate(2 * looks):
            gc = renderer.new_gc()
            gc.set_foreground(colour)
            gc.set_alpha(alpha)
            font = FontProperties(size=size)
            renderer.draw_text(gc, 30 + 20 * place, 290 - 20 * place, text, font, angle)
        return np.asarray(renderer.buffer_rgba()).astype(int)

    ours, theirs = drawn(StampingRenderer(300, 300, 100)), drawn(RendererAgg(300, 300, 100))
    assert (theirs.min() < 50) == (text != " ")
    assert np.abs(ours - theirs).max() <= 2  # Of 255: blending twice rounds twice.


def test_a_widgets_figure_can_be_saved_at_another_resolution():
    view = qt.experiment(lambda ax, top: ax.plot([0, top]) and None, top=(1, 5))
    before, file = bytes(view.image.value), io.BytesIO()
    view.figure.savefig(file, dpi=50)
    assert pixels(file.getvalue()).shape == (180, 360, 4)
    view.redraw()
    assert bytes(view.image.value) == before
