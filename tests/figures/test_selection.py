import numpy as np

from mpfa.figures.selection import following, hover_names, tick_names


def test_long_names_show_where_they_differ():
    names = [
        f"{'How satisfied were you with ' * 3}the {thing}{' on your last visit' * 3}" for thing in ("food", "room")
    ]
    assert tick_names(names) == ["…food…", "…room…"]


def test_names_that_look_alike_keep_their_own_rows():
    assert len(set(tick_names(["a b", "a  b", "a\nb", "a b"]))) == 4


def test_markup_in_names_is_escaped_also_across_lines():
    assert tick_names(["<b>"]) == ["&lt;b&gt;"]
    assert hover_names(["<i> " * 20])[0].replace("<br>", " ") == " ".join(["&lt;i&gt;"] * 20)


def test_markers_count_from_the_first_size():
    trace = following("pinned", np.array([[3.0, 30], [4, 40], [5, 50]]), range(3, 6), [5, 3])
    assert (trace["x"], trace["y"]) == ([5, 3], [50, 30])
