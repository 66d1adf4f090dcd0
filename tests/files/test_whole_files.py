"""A file is replaced whole or not at all."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import beamlib as bl
from beamlib.cli import main
from facts import says

SMALL = bl.preset("small")


@pytest.mark.parametrize(
    "save", [lambda to: bl.save_scenario(SMALL, to), lambda to: bl.write_users(SMALL.users, to)]
)
def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch, save):
    def write_half(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (file := tmp_path / "work").write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(bl.InputError, match="space left"):
        save(file)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_the_files_mode_stay(tmp_path):
    (file := tmp_path / "work.json").touch(0o640)
    (link := tmp_path / "link.json").symlink_to(file)
    bl.save_scenario(SMALL, link)
    assert link.is_symlink()
    assert (bl.load_scenario(file), file.stat().st_mode & 0o777) == (SMALL, 0o640)


def test_a_read_only_folder_is_found_before_the_lesson_is_built(tmp_path, monkeypatch, capsys):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "touch", refuse)  # no mode would stop an administrator
    monkeypatch.setattr("beamlib.teaching.export.build.lesson_html", pytest.fail)
    assert main(["lesson", "--output", str(tmp_path / "lesson.html")]) == 2
    assert says(capsys.readouterr().err, "Cannot write", "read-only")


def test_the_lesson_is_written_when_nobody_reads_the_messages(tmp_path):
    program = """
import sys
from beamlib.cli import main
from beamlib.teaching.export import build
build.lesson_html = lambda *_: ("<p>The lesson", "A notice")
sys.exit(main(sys.argv[1:]))"""
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-c", program, "lesson", "small", "--output", tmp_path / "x.html"]
    run = subprocess.run(command, stdout=writing, stderr=writing)
    os.close(writing)
    assert (run.returncode, (tmp_path / "x.html").read_text()) == (0, "<p>The lesson")
