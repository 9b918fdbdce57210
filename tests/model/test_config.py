import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzyroute as fr
from fuzzyroute.model.specs import parse_spec, spell_spec

TOML = 'seed = 3\r\ntime-limit = 2\r\n[ranking]\r\nname = "credibility"\r\nlevel = 0.8\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_keywords_a_dict_and_toml_agree(saved, encoding):
    config = fr.Config(seed=3, time_limit=2, ranking="credibility:level=0.8")
    assert fr.Config.from_toml(saved(TOML.encode(encoding), "a.toml")) == config
    assert fr.Config.from_dict({"Seed": 3, "time_limit": 2, "ranking": config.ranking}) == config
    assert pickle.loads(pickle.dumps(config)) == config


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rankng": "centroid"}, 'mean "ranking"'),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"time_limit": "2"}, "time_limit"),
        ({"seed": 1.5}, "seed"),
        ({"threads": 0}, "threads"),
        ({"threads": True}, "threads"),
        ({"legs": "path"}, '"direct" or "paths"'),
        ({"on_time": 90}, "from 0 to 1"),
        ({"solver": None}, "solver"),
        ({"ranking": {"level": 1}}, 'needs a "name"'),
        ({"ranking": "credibility:0.9"}, "key=value"),
        ({"ranking": "credibility:level=1,level=0"}, "twice"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(fr.InputError, match=message):
        fr.Config(**settings)


@pytest.mark.parametrize(
    ("text", "message"), [("seed = 1\nsolver = aco\n", "line 2"), ("format = 2", "format 2")]
)
def test_a_bad_file_is_named(saved, text, message):
    with pytest.raises(fr.InputError, match=rf"a\.toml.*{message}"):
        fr.Config.from_toml(saved(text, "a.toml"))


@given(st.dictionaries(st.sampled_from("abc"), st.text() | st.lists(st.integers())))
def test_any_options_survive_being_spelt(options):
    assert parse_spec(spell_spec("name", options)) == ("name", options)
