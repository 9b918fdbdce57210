import pickle

import attrs
import pytest

import fuzzyroute as fr


def test_details_are_read_only_text_in_the_order_given():
    given = {"Phone": 555, "Address": "5 Mill Lane", "Note": None}
    stop = fr.Stop("B", details=given)
    given["Phone"] = 0
    assert list(stop.details.items()) == [
        ("Phone", "555"),
        ("Address", "5 Mill Lane"),
        ("Note", ""),
    ]
    with pytest.raises(TypeError):
        stop.details["Phone"] = "1"


def test_details_play_no_part_in_equality_hashing_or_bare():
    stop = fr.Stop("B", details={"Address": "5 Mill Lane"})
    assert stop == fr.Stop("B")
    assert hash(stop) == hash(fr.Stop("B"))
    assert stop.bare


def test_details_survive_pickling_and_copies():
    stop = fr.Stop("B", details={"Address": "5 Mill Lane"})
    for copy in (pickle.loads(pickle.dumps(stop)), attrs.evolve(stop, demand=2)):
        assert copy.details == {"Address": "5 Mill Lane"}


def test_details_that_are_no_mapping_are_refused():
    with pytest.raises(fr.InputError, match="details of B map headings to text"):
        fr.Stop("B", details="5 Mill Lane")
