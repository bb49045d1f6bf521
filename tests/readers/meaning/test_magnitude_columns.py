import pytest

ML = [1.0, 2.3, 1.6, 3.0, 2.2, 1.5, 2.8, 3.1, 1.9]


@pytest.fixture
def chosen(parse):
    def chosen(headers, *rows, **options):
        text = f"time,lat,lon,{headers}\n" + "".join(f"2020-01-01 00:00:01,1,2,{row}\n" for row in rows)
        return parse(text, **options).content.events.select("magnitude", "magnitude_type").rows()

    return chosen


def test_a_row_that_lacks_the_preferred_column_takes_its_best_scale(chosen):
    rows = ["3.1,ML,,,", ",,4.4,3.2,0.0", "-9.9,,6.4,7.9,", ",,,,"]
    assert chosen("mag,magType,mb,Ms,Mw", *rows) == [(3.1, "ML"), (4.4, "mb"), (7.9, "Ms"), (None, None)]


@pytest.mark.parametrize(("header", "scale"), [("Mw_gcmt", "Mw"), ("richter", None)])
def test_other_columns_of_magnitudes_fill_gaps(chosen, header, scale):
    assert chosen(f"mag,{header}", "3.1,", ",8.1") == [(3.1, None), (8.1, scale)]


def test_a_saturated_value_gives_way_and_is_kept(chosen, parse):
    assert chosen("mb,Mw", "4.1,", "5.0,5.4", "6.1,6.2", "6.8,9.1") == [
        (4.1, "mb"),
        (5, "mb"),
        (6.1, "mb"),
        (9.1, "Mw"),
    ]
    file = parse("time,lat,lon,mb,Mw\n2020-01-01 00:00:01,1,2,6.8,9.1\n2020-01-01 00:00:02,1,2,4,\n")
    assert file.content.events["extra"][0] == "6.8\x1f9.1" and "scales are mixed" in file.warnings[0]


def test_a_column_that_the_user_names_is_the_only_one(chosen):
    assert chosen("ML,Mw", "3.1,", ",6.5", columns={"magnitude": "ML"}) == [(3.1, "ML"), (None, None)]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Mc", [1.5] * 10),
        ("mc", [1.0] * 5 + [1.5] * 5),
        ("Mc", [1.2, 1.1, 1.4, 1.0, 1.3, 1.2, 1.5, 1.1, 1.0, 1.4]),
        ("Mw", [-1] * 10),
        ("MD", range(2000, 2010)),
        ("M", range(20, 30)),
        ("MLAT", [4.5, 4.6] * 5),
    ],
)
def test_a_fuller_column_that_is_no_magnitude_is_never_taken(chosen, header, values):
    rows = [f"{size},{value}" for size, value in zip([*ML, ""], values, strict=True)]
    assert [size for size, _ in chosen(f"ML,{header}", *rows)] == [*ML, None]


def test_a_coda_magnitude_is_one(chosen):
    rows = [f"{size},{size + 0.1:.1f}" for size in ML]
    assert chosen("ML,Mc", *rows, ",0.7")[-1] == (0.7, "Mc")


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("EQ_MAG_MW", "Mw"),
        ("EQ_MAG_UNK", None),
        ("PREFML", "ML"),
        ("mag_w", "Mw"),
        ("MagS", "Ms"),
        ("mags", None),
    ],
)
def test_spellings_of_a_scale(chosen, header, scale):
    assert chosen(header, "3.1") == [(3.1, scale)]
