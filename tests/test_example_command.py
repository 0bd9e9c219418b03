"""`exact-probe example`."""

from tests.support import EXAMPLES, call


def test_every_listed_example_prints():
    listed = [line.split()[0] for line in call("example").stdout.splitlines()]
    assert {path.name for path in EXAMPLES.glob("*.json")} < set(listed)
    for name in listed:
        assert call("example", name).stdout == (EXAMPLES / name).read_text("utf-8")


def test_the_extension_may_be_left_out_where_that_is_clear():
    assert "84/25" in call("solve", "-", stdin=call("example", "hiring").stdout).stdout
    for name, words in (
        ("pool", "pool.dat, pool.wmd"),
        ("kidny", '"kidney.json"'),
        ("../Makefile", "unknown"),
    ):
        done = call("example", name)
        assert (done.returncode, done.stdout) == (2, "") and words in done.stderr


def test_a_copy_overwrites_nothing(tmp_path):
    folder = tmp_path / "new" / "examples"
    assert call("example", "hiring", "--copy-to", folder).returncode == 0
    assert [path.name for path in folder.iterdir()] == ["hiring.json"]
    (folder / "hiring.json").write_text("mine")
    done = call("example", "--copy-to", folder)
    assert done.returncode == 0 and f"kept {folder / 'hiring.json'}" in done.stderr
    assert (folder / "hiring.json").read_text() == "mine"
    assert (folder / "kidney.json").read_bytes() == (EXAMPLES / "kidney.json").read_bytes()
    assert call("example", "--copy-to", folder / "hiring.json").returncode == 2
