from pathlib import Path

import pytest

from apsa_cli import InputError
from apsa_cli.files.config import read_yaml

BOMB = "a0: &a0 [x, x, x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 10))


def read(text, encoding="utf-8"):
    Path("config.yaml").write_bytes(text.encode(encoding))
    return read_yaml(Path("config.yaml"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    assert read("stores: [café]\t\nseed: 1\n".replace("\n", newline), encoding) == {"stores": ["café"], "seed": 1}


def test_scalars_mean_what_they_look_like():
    assert read("a: [no, 010, 1e3, 2021-05-01]") == {"a": ["no", 10, 1000.0, "2021-05-01"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("a: 1\na: 2", 'line 2.*"a" appears twice'),
        ("a:\n\tb: 1", "use spaces"),
        ("a: &a [*a]", "refers to itself"),
        (BOMB, "past the limit"),
        ("a: !!python/name:os.getcwd", "not valid YAML"),
    ],
)
def test_a_bad_config_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
