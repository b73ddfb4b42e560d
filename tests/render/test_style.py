import matplotlib as mpl
from matplotlib.figure import Figure

from tugcore.plotting.style import use_style
from tugcore.render.saving import save_figure, stamp


def test_every_format_keeps_the_strip_of_the_rough_stamp(tmp_path):
    with mpl.rc_context():
        use_style(font_size=8, dpi=100)
        figure = Figure(figsize=(3, 2))
        title = figure.subplots().set_title("a title", loc="right")
        stamp(figure, ["ROUGH: quick run"])
        save_figure(figure, [tmp_path / "figure.pdf", tmp_path / "figure.png"])
        assert title.get_window_extent().y1 <= figure.texts[0].get_window_extent().y0
