import base64
from xml.etree import ElementTree

import numpy as np

from nodekeeper.tools.report import page
from nodekeeper.tools.report.charts import Chart, extremes

HOSTILE = "<script>alert(1)</script>\"' onload=x {{ 7*7 }} $\\bad$ \x01 衛星 \udcff"


def svg_of(plot):
    return base64.b64decode(plot.data_uri.partition(",")[2])


def test_text_stays_text_in_every_block():
    blocks = [
        page.Text(HOSTILE),
        page.Code(HOSTILE),
        page.Bullets([HOSTILE]),
        page.Figures([page.Figure(HOSTILE, HOSTILE, HOSTILE)]),
        page.Table([HOSTILE], [[HOSTILE], [page.Mark("met", HOSTILE)]]),
        page.Folded(HOSTILE, [page.Plot("data:,", HOSTILE)]),
    ]
    verdict = page.Verdict("met", HOSTILE, HOSTILE)
    html = page.render(HOSTILE, HOSTILE, verdict, [page.Section(HOSTILE, blocks)])
    assert b"<script" not in html.encode()
    assert "\"' onload" not in html
    assert html.count("&lt;script&gt;") == html.count("{{ 7*7 }}") == 20


def test_empty_sections_are_left_out():
    sections = [None, page.Section("Empty", []), page.Section("Full", [page.Text("x")])]
    html = page.render("t", "s", page.Verdict("neutral", "v"), sections)
    assert "Empty" not in html
    assert "<h2>Full</h2>" in html


def test_a_label_is_neither_markup_nor_mathematics():
    chart = Chart("x", "y")
    chart.line([0, 1], [0, 1], HOSTILE.removesuffix("\udcff"))
    texts = "".join(ElementTree.fromstring(svg_of(chart.plot("c"))).itertext())
    assert "<script>alert(1)</script>" in texts
    assert "$\\bad$" in texts


def test_a_plot_of_40000_points_stays_small():
    x, y = np.arange(40000), np.random.default_rng(1).standard_normal(40000)
    chart = Chart("x", "y")
    chart.dots(x, y, "dots")
    chart.line(x, y / 2, "line")
    chart.band(x, y - 1, y + 1, "band")
    assert len(chart.plot("c").data_uri) < 400_000


def test_thinning_keeps_a_lone_spike_and_both_ends():
    values = np.zeros(40001)
    values[[12345, 30001]] = 9, -9
    kept = extremes(values)
    assert {0, 12345, 30001, 40000} <= set(kept)
    assert len(kept) < 1500
