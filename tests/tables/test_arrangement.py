import numpy as np
import pandas as pd
import pytest

from mpfa.tables import TableError, preview_table, read_table

RANDOM = np.random.default_rng(3)
LEVELS = (RANDOM.normal(8, 2, (12, 1)) + RANDOM.normal(0, 0.4, (12, 4))).round(2)
SYMBOLS = ["TP53", "MYC", "EGFR", "BRCA1", "CD4", "IL6", "ACTB", "GAPDH", "SOX2", "KRAS", "CDK2", "TNF"]
ORGANS = ["liver", "lung", "skin", "brain"]


def csv(frame, **options):
    return frame.to_csv(**options).encode()


@pytest.mark.parametrize(
    ("heading", "rows", "columns"),
    [
        (None, SYMBOLS, ORGANS),
        ("Gene Symbol", SYMBOLS, ["A", "B", "C", "D"]),
        ("#OTU ID", [f"{number}" for number in range(4000, 4120, 10)], ["L1S8", "L1S57", "L2S155", "L3S242"]),
        (None, [f"ASV{number}" for number in range(12)], ORGANS),
        ("ID", [f"{200_000 + number}_s_at" for number in range(12)], [f"GSM1000{number}" for number in range(4)]),
        ("Compound", [f"{letter}-ose" for letter in "abcdefghijkl"], ["WT1", "WT2", "KO1", "KO2"]),
        ("Name", [f"{letter}-ine" for letter in "abcdefghijkl"], [f"Sample {number}" for number in range(4)]),
    ],
)
def test_variables_in_rows_are_noticed(remedied, heading, rows, columns):
    frame = pd.DataFrame(LEVELS, pd.Index(rows, name=heading), columns)
    _, table = remedied(csv(frame, sep="\t"), "variables-in-rows")
    assert (table.variables, table.row_names) == (tuple(rows), tuple(columns))
    assert np.array_equal(table.values, LEVELS.T)
    assert read_table(csv(frame.T)).warnings == ()


def test_a_row_of_classes_betrays_the_layout(remedied):
    frame = pd.DataFrame(LEVELS, pd.Index([f"{letter}-ine" for letter in "abcdefghijkl"], name="Sample"), ORGANS)
    text = frame.to_csv().replace("\n", "\nLabel,sick,sick,well,well\n", 1)
    assert remedied(text, "variables-in-rows")[1].labels == {"Label": ("sick", "sick", "well", "well")}


def test_genes_are_the_samples_in_a_table_of_their_statistics():
    statistics = {"baseMean": 2 ** LEVELS[:, 0], "logFC": RANDOM.normal(size=12), "p": RANDOM.random(12) / 20}
    assert read_table(csv(pd.DataFrame(statistics, pd.Index(SYMBOLS, name="gene")))).warnings == ()


@pytest.mark.parametrize(
    ("head", "tail"),
    [([], ["__no_feature", "__too_low_aQual"]), ([], ["no_feature", "ambiguous"]), (["N_unmapped"], [])],
)
def test_a_read_counter_s_own_rows_are_no_genes(head, tail):
    frame = pd.DataFrame(LEVELS, SYMBOLS, ORGANS).reindex([*head, *SYMBOLS, *tail], fill_value=90_000)
    assert read_table(csv(frame, header=False), transpose=True).variables == tuple(SYMBOLS)


PEAKS = pd.DataFrame(
    {"row ID": range(1, 13), "row m/z": RANDOM.uniform(100, 900, 12), "row retention time": RANDOM.uniform(1, 9, 12)}
    | {f"{organ}.mzML Peak area": 1e4 * LEVELS[:, place] for place, organ in enumerate(ORGANS)}
)
PROTEINS = pd.DataFrame(
    {"Protein IDs": SYMBOLS, "Peptide counts (all)": ["3", "4;1", "2"] * 4, "Score": LEVELS[:, 0], "Intensity": 1e7}
    | {
        f"{kind} {organ}": 1e4 * LEVELS[:, place]
        for kind in ("Peptides", "Intensity", "LFQ intensity")
        for place, organ in enumerate(ORGANS)
    }
)


@pytest.mark.parametrize(
    "frame", [PEAKS, PROTEINS, PEAKS.rename(columns={"row m/z": "Masse", "row retention time": "Zeit"})]
)
@pytest.mark.parametrize("saved", [True, False])
def test_annotations_are_noticed_among_the_samples(remedied, frame, saved):
    _, table = remedied(csv(frame, index=False) if saved else frame, "annotation-columns", transpose=True)
    assert np.allclose(table.values, 1e4 * LEVELS.T)
    assert table.variables == tuple(frame.iloc[:, 0].astype(str))


def test_samples_are_chosen_by_name_or_prefix():
    def samples(*entries):
        return read_table(csv(PROTEINS, index=False), transpose=True, sample_columns=entries).row_names

    assert samples("LFQ intensity l", "Intensity") == ("Intensity", "LFQ intensity liver", "LFQ intensity lung")
    assert len(samples("Intensity*")) == 5
    with pytest.raises(TableError, match="starts with 'iBAQ'"):
        samples("iBAQ")


def test_a_transposed_frame_keeps_the_names_of_its_file():
    frame = pd.DataFrame(LEVELS, columns=ORGANS)
    for named in (frame.assign(symbol=SYMBOLS), frame.assign(symbol=SYMBOLS).iloc[::2]):
        assert read_table(named, transpose=True).variables == tuple(named.symbol)
    assert read_table(frame, transpose=True).variables[:2] == ("0", "1")


WIDE = pd.DataFrame(RANDOM.normal(size=(8, 3)).round(2), columns=["zinc", "iron", "tin"])


@pytest.mark.parametrize(
    ("keys", "naming", "value"),
    [
        ({"id": range(8)}, "variable", "value"),
        ({"well": list("abcdefgh")}, "Metall", "Gehalt"),
        ({"country": list("ppppqqqq"), "year": [2001, 2002, 2003, 2004] * 2}, "Indicator Name", "OBS_VALUE"),
        ({"date": pd.date_range("2024-01-01", periods=8)}, "ticker", "close"),
    ],
)
def test_a_long_table_is_noticed_and_pivoted(remedied, keys, naming, value):
    long = WIDE.assign(**keys).melt(list(keys), var_name=naming, value_name=value).assign(unit="mg").drop(index=9)
    warning, table = remedied(csv(long, index=False), "long-table")
    assert warning.remedy.options == {"pivot": [*keys, naming, value]}
    assert table.variables == tuple(WIDE) and np.argwhere(table.missing).tolist() == [[1, 1]]
    assert np.array_equal(table.values[~table.missing], WIDE.values[~table.missing])


def test_faults_in_a_long_table_are_placed_as_in_the_file():
    text = "id,name,value\np,a,1\np,b,2\nq,a,oops\nq,b,5\nr,a,3\nr,b,1\n"
    with pytest.raises(TableError, match="'oops' in row 4"):
        read_table(text.encode(), pivot=["id", "name", "value"])
    with pytest.raises(TableError, match="Rows 3 and 8 both give 'b' for 'p'"):
        read_table(f"{text}p,b,7".encode(), pivot=["id", "name", "value"])


BODY = "".join(f"r{row},{','.join(map(str, values))}\n" for row, values in enumerate(LEVELS))
TIERED = pd.DataFrame(LEVELS, columns=pd.MultiIndex.from_product([["Men", "Women"], ["mass", "age"]]))


@pytest.mark.parametrize(
    "text",
    [
        TIERED.to_csv(),
        TIERED.rename_axis("person").to_csv(),
        ",Men,,Women,\nregion,mass,age,mass,age\n" + BODY,
        "Table 3\n\nregion,Men,,Women,\n,mass,age,mass,age\n" + BODY,
    ],
)
def test_two_header_rows(text):
    table = read_table(text.encode())
    assert table.variables == ("Men mass", "Men age", "Women mass", "Women age")
    assert np.array_equal(table.values, LEVELS)


def test_years_under_groups_and_a_stated_number_of_header_rows():
    assert read_table(f",Men,,Women,\n,2019,2020,2019,2020\n{BODY}".encode()).variables[1:3] == (
        "Men 2020",
        "Women 2019",
    )
    units = f"id,a,b,c,d\n,kg,m,s,K\n{BODY}".encode()
    assert read_table(units).variables == tuple("abcd")
    assert read_table(units, header_rows=2).variables == ("a kg", "b m", "c s", "d K")


@pytest.mark.parametrize(
    ("text", "second"),
    [
        (f"id,a,b,c,d\n{BODY}\nid,e,f\np,1,2\nq,5,3\nr,2,2\n", "ef"),
        (f"Spring 2020\nid,a,b,c,d\n{BODY}Autumn\nid,a,b,c,d\np,1,2,0,1\nq,5,3,1,1\nr,2,2,7,0\n\nSource: us", "abcd"),
        (f"id,2001,2002,2003,2004\n{BODY}\nLater\nid,2005,2006\np,1,2\nq,5,3\nr,2,2\n", ("2005", "2006")),
    ],
)
def test_tables_one_below_another(remedied, text, second):
    assert np.array_equal(remedied(text, "several-tables")[1].values, LEVELS)
    table = read_table(text.encode(), block=2)
    assert (table.variables, table.values[:, :2].tolist()) == (tuple(second), [[1, 2], [5, 3], [2, 2]])
    assert len(preview_table(text.encode()).blocks) == 2
    with pytest.raises(TableError, match="holds 2 tables"):
        read_table(text.encode(), block=3)


def test_tables_side_by_side(remedied, workbook):
    rows = [["a", "b", None, "c", "d"], [1, 2, None, 7, 1], [5, 3, None, 2, 4], [2, 2, None, 0, 9], [4, 8]]
    assert remedied(workbook("xlsx", Data=rows), "several-tables")[1].variables == ("a", "b")
    assert read_table(b"a,b,,c,d\n1,2,,7,1\n5,3,,2,4\n2,2,,0,9\n").warnings == ()


def test_blank_lines_alone_do_not_part_a_table():
    table = read_table(f"id,a,b,c,d\n{BODY}".replace("r5", "\nr5").encode())
    assert (len(table.values), table.warnings) == (12, ())


def test_abundances_betray_the_layout_without_any_telling_name(remedied):
    counts = RANDOM.poisson(RANDOM.lognormal(3, 2, (150, 1)) * RANDOM.gamma(9, 1 / 9, (150, 4)))
    frame = pd.DataFrame(counts, [f"thing {number}" for number in range(150)], ORGANS)
    assert len(remedied(csv(frame), "variables-in-rows")[1].values) == 4
    by_year = read_table(csv(frame.set_axis(range(2001, 2005), axis=1)))
    assert "variables-in-rows" not in [warning.kind for warning in by_year.warnings]


def test_a_long_table_with_repeats_is_noticed_but_cannot_be_pivoted():
    lines = [f"s{row % 5},{'abc'[row % 3]},{row * row % 11}" for row in range(30)]
    (warning,) = read_table("\n".join(["sample,analyte,value", *lines]).encode()).warnings
    assert (warning.kind, warning.remedy) == ("long-table", None)


def test_one_question_above_its_items():
    table = read_table(f"id,Rate these,,,Age\n,Tea,Rain,Maps,\n{BODY}".encode())
    assert table.variables == ("Rate these Tea", "Rate these Rain", "Rate these Maps", "Age")
