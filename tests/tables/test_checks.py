import numpy as np
import pandas as pd
import pytest

from benchmarks.tables import clean_table
from mpfa.spca.examples import EXAMPLES
from mpfa.tables import read_table

ROWS = 60


def measured(seed=0, rows=ROWS, columns=5):
    random = np.random.default_rng(seed)
    return random.normal(size=(rows, 1)) + random.normal(size=(rows, columns))


RANDOM = np.random.default_rng(1)
FRAME = pd.DataFrame((10 + measured()).round(2), columns=["length", "width", "depth", "mass", "girth"])
RATINGS = pd.DataFrame(np.clip(3 + measured().round(), 1, 5).astype(int), columns=[f"Q{item}" for item in range(5)])


def csv(frame, **options):
    return frame.to_csv(index=False, **options).encode()


def kinds(source, **options):
    return [warning.kind for warning in read_table(source, **options).warnings]


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("fyear", RANDOM.integers(1990, 2020, ROWS), "year"),
        ("Year", RANDOM.integers(70, 83, ROWS), "year"),
        ("yr_built", RANDOM.integers(1790, 2020, ROWS), "year"),
        ("vintage", RANDOM.integers(1990, 2020, ROWS), "year"),
        ("time", 1990 + np.arange(ROWS) / 4, "year"),
        ("ym", [200001 + 100 * (row // 12) + row % 12 for row in range(ROWS)], "year"),
        ("Month", RANDOM.integers(1, 13, ROWS), "year"),
        ("county_fips", RANDOM.integers(1000, 56000, ROWS), "code"),
        ("region", RANDOM.integers(1, 6, ROWS), "code"),
        ("townid", RANDOM.integers(1, 30, ROWS), "code"),
        ("ticket", 5000 + np.cumsum(RANDOM.choice([1, 1, 1, 2, 3], ROWS)), "code"),
        ("tag", 1 + RANDOM.permutation(ROWS), "code"),
        ("strain", np.repeat([1, 2, 3], [25, 20, 15]), "code"),
        ("occasion", np.tile([1, 2, 3, 4], 15), "code"),
    ],
)
def test_years_and_codes(remedied, name, values, kind):
    frame = FRAME.copy()
    frame.insert(1, name, values)
    warning, table = remedied(csv(frame), kind)
    assert (warning.columns, table.variables, table.warnings) == ((name,), tuple(FRAME), ())
    assert kinds(csv(frame), include=[name]) == []


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Years in job", RANDOM.integers(0, 30, ROWS)),
        ("visits per year", RANDOM.integers(0, 30, ROWS)),
        ("calories", RANDOM.integers(1500, 2800, ROWS)),
        ("age", np.sort(RANDOM.integers(18, 40, ROWS))),
        ("uric acid", RANDOM.integers(2, 12, ROWS)),
        ("smoker", RANDOM.integers(0, 2, ROWS)),
        ("population", np.cumsum(RANDOM.integers(100, 900, ROWS))),
        ("percent", [99, 99, *RANDOM.integers(20, 95, ROWS - 2)]),
        ("change", RANDOM.integers(-1, 4, ROWS)),
        ("children", [9, *RANDOM.integers(0, 5, ROWS - 1)]),
    ],
)
def test_measurements_that_resemble_codes(name, values):
    assert kinds(csv(FRAME.assign(**{name: values}))) == []


def test_an_unsorted_class_at_the_end_of_a_file_without_names(remedied):
    assert remedied(csv(FRAME.assign(y=RANDOM.integers(0, 3, ROWS)), header=False), "code")[0].columns == ("x6",)


@pytest.mark.parametrize(
    "own",
    [
        {"Progress": RANDOM.integers(50, 101, ROWS), "Duration (in seconds)": RANDOM.integers(60, 900, ROWS)},
        {"lastpage": RANDOM.integers(1, 4, ROWS), "seed": RANDOM.integers(0, 10**9, ROWS)},
        {"TIME_SUM": RANDOM.integers(60, 900, ROWS), "TIME001": RANDOM.integers(6, 90, ROWS), "FINISHED": 1},
    ],
)
def test_a_survey_tool_s_own_columns(remedied, own):
    assert remedied(csv(RATINGS.assign(**own)), "survey-columns")[1].variables == tuple(RATINGS)


def test_qualtrics_declares_its_own_columns():
    frame = RATINGS.assign(Progress=100, LocationLatitude=FRAME.mass)
    rows = pd.DataFrame([[f"About {name},\nplease", f'{{"ImportId":"{name}"}}'] for name in frame], frame.columns).T
    table = read_table(csv(pd.concat([rows, frame])))
    assert (table.variables, len(table.values), table.warnings) == (tuple(RATINGS), ROWS, ())


@pytest.mark.parametrize(
    ("frame", "codes"),
    [
        (RATINGS, [99]),
        (RATINGS, [9, 9]),
        (RATINGS, [98, 99]),
        (RATINGS, [-9, -8]),
        (RATINGS, [-1, -1]),
        (FRAME, [999.9]),
        (FRAME, [-999, 9999]),
        (8 * (FRAME - 10), [-99.99]),
        (FRAME.astype("float32"), [-99.99]),
    ],
)
def test_missing_value_codes(remedied, frame, codes):
    frame = frame.copy()
    frame.iloc[: len(codes), 2] = np.array(codes, frame.dtypes.iloc[2])
    warning, table = remedied(frame, "missing-code")
    assert warning.columns == (frame.columns[2],) and table.warnings == ()
    assert np.argwhere(table.missing).tolist() == [[row, 2] for row in range(len(codes))]


def test_a_code_that_is_a_measurement_elsewhere_is_kept_there(remedied):
    frame = RATINGS.assign(Q1=[99, *RATINGS.Q1[1:]], weight=[99, *RANDOM.integers(50, 120, ROWS - 1)])
    assert remedied(csv(frame), "missing-code")[1].values[0, -1] == 99


@pytest.mark.parametrize("missing", ["mean", "drop"])
def test_mostly_missing_columns(remedied, missing):
    frame = FRAME.assign(retest=FRAME.mass[:9] + RANDOM.normal(size=9), gaps=FRAME.depth[9:] * 0 + FRAME.girth**2 % 3)
    warning, table = remedied(csv(frame.drop(columns="gaps")), "mostly-missing", missing=missing)
    assert (warning.columns, table.values.shape) == (("retest",), (ROWS, 5))
    assert kinds(csv(frame.drop(columns="retest"))) == []


@pytest.mark.parametrize("columns", [6, 3000])
def test_near_duplicates(remedied, columns):
    values = measured(columns=columns)
    values[:, -1] = (32 - 18 * values[:, 1]).round(1)
    values[:, -2] = values[:, 0] + RANDOM.normal(0, 0.04, ROWS)
    warning, table = remedied(values, "duplicates")
    assert warning.columns == ("x1", f"x{columns - 1}", "x2", f"x{columns}")
    assert np.array_equal(table.values, values[:, :-2])


def test_duplicates_with_gaps_and_in_a_matrix(remedied):
    frame = FRAME.assign(pounds=2.2 * FRAME.mass[15:])
    assert remedied(frame, "duplicates")[0].columns == ("mass", "pounds")
    assert remedied(frame.dropna().cov(), "duplicates")[1].variables == tuple(FRAME)


def counts(rows, columns, mean, spread, seed=0):
    random = np.random.default_rng(seed)
    rates = mean * random.lognormal(0, spread, columns) * random.lognormal(0, 0.4, (rows, 1))
    return random.poisson(rates * random.gamma(10, 0.1, (rows, columns)))


@pytest.mark.parametrize("shape", [(12, 30, 300, 0.6), (6, 2000, 30, 2), (80, 200, 0.4, 2), (200, 500, 0.2, 1.2)])
def test_raw_counts(shape):
    (warning,) = read_table(counts(*shape)).warnings
    assert (warning.kind, warning.remedy.options) == ("counts", {"transform": "clr"})


@pytest.mark.parametrize("rows", [25, 300])
def test_heavy_skew(rows):
    values = np.exp(1.2 * measured(rows=rows))
    (warning,) = read_table(values).warnings
    assert (warning.kind, warning.remedy.options) == ("skew", {"transform": "log"})
    assert kinds(np.log(values)) == []
    assert read_table(np.c_[values, measured(1, rows, 1)]).warnings[0].remedy is None


@pytest.mark.parametrize("seed", range(45))
def test_clean_tables_get_no_warning(seed):
    assert kinds(clean_table(seed)) == []


@pytest.mark.parametrize("name", ["wine", "breast-cancer", "digits"])
def test_the_examples_get_no_warning(name):
    table = EXAMPLES[name].table()
    assert kinds(pd.DataFrame(table.values, columns=table.variables)) == []


def test_wide_real_tables(shared_data):
    assert kinds(shared_data("khan.csv")) == []
    (warning,) = read_table(shared_data("alon.csv")).warnings
    assert (warning.kind, len(warning.remedy.options["exclude"])) == ("duplicates", 9)


def test_a_gene_named_like_a_code_is_a_gene():
    frame = pd.DataFrame(counts(6, 80, 30, 2).T, [f"G{number}" for number in range(80)]).rename({"G40": "PPID"})
    assert kinds(frame, transpose=True) == ["counts"]
