import dataclasses
import sys
from importlib import metadata

import pytest

from tests.hosts.office import scratch_machine
from xlforecast.engine.errors import InputError
from xlforecast.hosts.doctor import examine
from xlforecast.hosts.excel.xlam import build_xlam
from xlforecast.hosts.install import install, uninstall
from xlforecast.hosts.machine import Machine
from xlforecast.hosts.stamp import Stamp, stamp_in


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """A scratch tree as Windows has it, found through the same variables."""
    (tmp_path / "Roaming/Microsoft/Excel/XLSTART").mkdir(parents=True)
    (tmp_path / "Roaming/Microsoft/Excel/XLSTART/PERSONAL.XLSB").write_text("the user's own")
    (tmp_path / "env/Scripts").mkdir(parents=True)
    (tmp_path / "env/Scripts/python.exe").touch()
    (tmp_path / f"env/xlwings64-{metadata.version('xlwings')}.dll").touch()
    with monkeypatch.context() as patch:
        for name, value in {"USERPROFILE": tmp_path, "APPDATA": tmp_path / "Roaming"}.items():
            patch.setenv(name, str(value))
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "executable", str(tmp_path / "env/Scripts/python.exe"))
        patch.setattr("shutil.which", lambda name: None)
        return dataclasses.replace(Machine.here(), unopkg=())


def tree(machine):
    return sorted(path.relative_to(machine.home).as_posix() for path in machine.home.rglob("*"))


def faults(machine):
    return " ".join(str(finding) for finding in examine(machine) if finding.cure)


def test_install_twice_then_uninstall_on_windows(windows):
    before = tree(windows)
    assert "the add-in is missing" in faults(windows)
    assert list(install(windows)) == list(install(windows))
    added = {".xlforecast", ".xlforecast/xlforecast.conf", "Roaming/Microsoft/Excel/XLSTART/xlforecast.xlam"}
    assert set(tree(windows)) - set(before) == added
    assert windows.settings.read_bytes() == f'"INTERPRETER_WIN","{windows.interpreter}"\r\n'.encode()
    assert faults(windows) == ""
    assert len(list(uninstall(windows))) == 2
    assert tree(windows) == before
    assert list(uninstall(windows)) == ["There was nothing to remove."]


def test_doctor_names_each_fault_with_its_cure(windows):
    list(install(windows))
    next(windows.home.glob("env/*.dll")).unlink()
    assert "force-reinstall xlwings" in faults(windows)
    windows.xlam.write_bytes(build_xlam(Stamp(windows.interpreter, "0.0.1", "0.30.0")))
    assert "built for xlwings 0.30.0" in faults(windows) and "from xlforecast 0.0.1" in faults(windows)
    (windows.home / "env").rename(windows.home / "moved")
    assert "has moved or been removed. Run 'xlforecast install'." in faults(windows)


def test_a_strangers_file_of_the_same_name_is_left_alone(windows):
    windows.xlam.write_text("not ours")
    with pytest.raises(InputError, match="left alone"):
        list(install(windows))
    list(uninstall(windows))
    assert windows.xlam.read_text() == "not ours"


def test_install_twice_then_uninstall_in_libreoffice(needs_libreoffice):
    with scratch_machine() as machine:
        assert "extension is missing" in faults(machine)
        assert list(install(machine)) == list(install(machine))
        assert faults(machine) == ""
        assert "another interpreter" in faults(dataclasses.replace(machine, interpreter="/elsewhere/python"))
        list(uninstall(machine))
        assert not machine.has_extension() and not machine.folder.exists()


def test_the_commands(cli, windows, monkeypatch, tmp_path):
    monkeypatch.setattr(Machine, "here", lambda: windows)
    assert [cli(command)[0] for command in ("doctor", "install", "doctor", "uninstall", "doctor")] == [1, 0, 0, 0, 1]
    assert cli("addin", "out")[0] == 0
    assert {stamp_in(path).interpreter for path in (tmp_path / "out").iterdir()} == {sys.executable}
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".oxt", ".xlam"]
