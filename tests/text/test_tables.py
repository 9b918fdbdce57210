"""Files as people save them give what the clean file gives."""

import unicodedata

import pytest

import fuzzyroute as fr

CLEAN = "from,to,min,max\nCafé,007,1.5,2\n007,NA,3,1200.25\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def roads(path, **options):
    edges = fr.read_network(path, **options).graph.edges(data="time")
    return [(a, b, time.a1, time.a4) for a, b, time in edges]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n,,,,,\n\n"),
        CLEAN.replace("1200.25", '"1,200.25"'),
        CLEAN.replace("from,to,min,max", "FROM,To,Min (minutes),MAX"),
        CLEAN + "from,to,min,max\n# the end\n",
        SEMICOLONS,
        SEMICOLONS.replace("1200", "1.200"),
        "sep=;\n" + SEMICOLONS,
        "Travel times, spring\n\n" + SEMICOLONS,
        ",from,to,min,max\n0,Café,007,1.5,2\n1,007,NA,3,1200.25",
        unicodedata.normalize("NFD", CLEAN),
    ],
)
def test_an_ordinary_file_however_it_was_saved(saved, content):
    assert roads(saved(content)) == [("Café", "007", 1.5, 2), ("007", "NA", 3, 1200.25)]


def test_an_assumed_code_page_is_stated_and_can_be_named(saved):
    path = saved("from,to,time\nБиблиотека,Вокзал,1\nВокзал,Площадь,2\n".encode("cp1251"))
    assert "not UTF-8" in fr.read_network(path).notes[-1]
    assert fr.read_network(path, encoding="cp1251").places[1] == "Вокзал"


@pytest.mark.parametrize(
    ("text", "decimal", "time"),
    [("from;to;time\nA;B;1.234", ",", 1234), ('from,to,time\nA,B,"1,234"', ",", 1.234)],
)
def test_an_ambiguous_number_is_not_guessed(saved, text, decimal, time):
    with pytest.raises(fr.InputError, match=r"line 2.*may be.*--decimal"):
        roads(saved(text))
    assert roads(saved(text), decimal=decimal)[0][2] == time


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"\x89PNG\0\0\1\2\3" * 9, "text"),
        ("from,to,time\nA,B,1,5", "line 2.*4 cells"),
        ("from,to,time\nA,B,1\n\nB,C", 'line 4: "time" is empty'),
        ("from,to,time\nA,B,soon", 'line 2: "time" is "soon"'),
        ("from;to;time\nA;B;1,5\nB;C;2.5", "decimal mark"),
        ("from,to,time,Time\nA,B,1,2", "mean the same"),
    ],
)
def test_a_broken_table_is_named_with_its_line(saved, content, message):
    with pytest.raises(fr.InputError, match=rf"roads\.csv.*{message}"):
        roads(saved(content))
