import os
import subprocess
import sys

import pytest
from conftest import COMMAND

from hopgraph import CommandError, Loader

QUERY = 'g.V("member").batch(50).shuffle().alias("m").outV("knows").sample(2).alias("n")'
ENDLESS = 'g.V("member").shuffle({traverse: false}).alias("m")'


@pytest.fixture
def children(monkeypatch):
    started = []

    class Recorded(subprocess.Popen):
        def __init__(self, *args, **options):
            super().__init__(*args, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    return started


@pytest.fixture(scope="module")
def epochs(clubs):
    return [[line["n"]["ids"] for line in clubs.json(QUERY, "--seed=7", f"--epoch={epoch}")] for epoch in range(3)]


def drawn(batches, alias="n"):
    return [batch[alias].ids.tolist() for batch in batches]


def python(code):
    return [sys.executable, "-c", code]


def test_each_loop_is_the_next_epoch_of_one_child(clubs, epochs, children):
    with clubs.loader(QUERY, seed=7, workers=2) as loader:
        assert [drawn(loader) for _ in range(3)] == epochs
        assert [child.poll() for child in children] == [None]
        loader.epoch = 1
        assert drawn(loader) == epochs[1]
    assert epochs[0] != epochs[1] != epochs[2]
    assert None not in [child.poll() for child in children]


def test_leaving_early_ends_the_child_and_keeps_later_epochs(clubs, epochs, children):
    with clubs.loader(QUERY, seed=7) as loader:
        for _ in loader:
            break
        assert children[0].poll() is not None
        assert drawn(loader) == epochs[1]


def test_a_forgotten_loader_ends_its_child(clubs, children):
    loader = clubs.loader(QUERY)
    drawn(loader)
    del loader
    assert children[0].poll() is not None


def test_overlapping_loops_are_separate_epochs(clubs, epochs):
    with clubs.loader(QUERY, seed=7) as loader:
        pairs = list(zip(loader, loader, strict=True))
    assert [drawn(side) for side in zip(*pairs, strict=True)] == epochs[:2]


def test_ranks_share_an_epoch(clubs):
    shares = [drawn(clubs.loader(QUERY, rank=rank, world_size=2), "m") for rank in range(2)]
    assert sorted(member for share in shares for batch in share for member in batch) == list(range(120))
    assert drawn(clubs.loader(QUERY, rank=120, world_size=121)) == []


def test_batches_gives_an_endless_query_epochs(clubs):
    with clubs.loader(ENDLESS, batches=2) as loader:
        assert [(batch.epoch, batch.number) for _ in range(2) for batch in loader] == [(0, 0), (0, 1), (1, 0), (1, 1)]


def test_a_mistake_raises_with_the_commands_message(clubs):
    with pytest.raises(CommandError, match='Unknown vertex type "nobody"') as caught:
        drawn(clubs.loader('g.V("nobody")'))
    assert caught.value.returncode == 1
    with pytest.raises(CommandError, match=r"-a b; \$c\.json: no such file"):
        drawn(Loader("-a b; $c.json", QUERY, command=COMMAND))


def test_a_killed_command_is_not_the_end_of_an_epoch(clubs, children):
    with pytest.raises(CommandError, match="killed by signal 9"):
        for _ in clubs.loader(ENDLESS):
            children[0].kill()


def test_closing_is_not_the_end_of_an_epoch(clubs):
    loader = clubs.loader(QUERY)
    with pytest.raises(CommandError, match="closed"):
        for _ in loader:
            loader.close()


@pytest.mark.parametrize(("cut", "status", "message"), [(8, 0, "cut short"), (0, 3, "exited with 3")])
def test_both_the_stream_and_the_status_must_be_whole(clubs, tmp_path, cut, status, message):
    stream = clubs.output(QUERY, "arrow")
    file = tmp_path / "stream"
    file.write_bytes(stream[: len(stream) - cut])
    code = f"import sys; sys.stdout.buffer.write(open({str(file)!r}, 'rb').read()); sys.exit({status})"
    with pytest.raises(CommandError, match=message):
        drawn(clubs.loader(QUERY, command=python(code)))


def test_a_flood_on_standard_error_does_not_block(clubs):
    code = "import sys; sys.stderr.write('noise\\n' * 1_000_000); sys.exit('the last word')"
    with pytest.raises(CommandError, match="the last word$") as caught:
        drawn(clubs.loader(QUERY, command=python(code)))
    assert len(str(caught.value)) < 10_000


def test_the_command_is_found_on_path(clubs, epochs, tmp_path, monkeypatch):
    with pytest.raises(CommandError, match="cannot be started.*PATH"):
        drawn(clubs.loader(QUERY, command=tmp_path / "hopgraph"))
    (tmp_path / "hopgraph").symlink_to(COMMAND[1])
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    assert drawn(Loader(clubs.manifest, QUERY, seed=7)) == epochs[0]
