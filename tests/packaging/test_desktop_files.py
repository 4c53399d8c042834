import json
import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import kmdesk

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the files are for Linux desktops")

METAINFO = "app.kmdesk.kmdesk.metainfo.xml"
PACKAGES = {
    "appstreamcli": "appstream",
    "desktop-file-validate": "desktop-file-utils",
    "gio": "libglib2.0-bin",
    "update-mime-database": "shared-mime-info",
}


def tool(name):
    return shutil.which(name) or pytest.skip(f"needs {name}, from the package {PACKAGES[name]}")


def run(*command, data=""):
    variables = {**os.environ, "XDG_DATA_HOME": str(data)}
    return subprocess.run(command, env=variables, capture_output=True, text=True)


def test_appstream_file_is_valid_and_names_this_version(packaging):
    release = ElementTree.parse(packaging / METAINFO).find("releases/release")
    assert release.get("version") == kmdesk.__version__
    done = run(tool("appstreamcli"), "validate", "--no-net", packaging / METAINFO)
    faults = [line for line in done.stdout.splitlines() if line.startswith(("E:", "W:"))]
    # Newer validators ask for a home page, and the project has none.
    assert done.returncode == 0 or (len(faults) == 1 and "url-homepage-missing" in faults[0])


def test_install_registers_projects_and_remove_undoes_it(packaging, tmp_path):
    tool("update-mime-database")
    script = (sys.executable, packaging / "install_desktop.py")
    assert run(*script, data=tmp_path).stderr == ""
    assert "application/x-kmdesk:*.kmdesk" in (tmp_path / "mime/globs2").read_text()
    handlers = (tmp_path / "applications/mimeinfo.cache").read_text()
    assert "application/x-kmdesk=kmdesk.desktop" in handlers

    assert run(*script, "--remove", data=tmp_path).returncode == 0
    assert "kmdesk" not in (tmp_path / "mime/globs2").read_text()
    assert list(tmp_path.rglob("*kmdesk*")) == []


def test_install_needs_no_desktop_tool_and_keeps_other_programs(packaging, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    cache, others = tmp_path / "applications/mimeinfo.cache", "[MIME Cache]\ntext/csv=a.desktop;\n"
    cache.parent.mkdir()
    cache.write_text(others)
    script = (sys.executable, packaging / "install_desktop.py")
    for _ in range(2):
        done = run(*script, data=tmp_path)
        assert done.returncode == 0
        assert "install the package shared-mime-info" in done.stderr
    assert cache.with_name("kmdesk.desktop").exists()
    assert cache.read_text() == f"{others}application/x-kmdesk=kmdesk.desktop;\n"

    assert run(*script, "--remove", data=tmp_path).stderr == ""
    assert cache.read_text() == others
    assert list(tmp_path.rglob("*kmdesk*")) == []


def test_desktop_entry_is_valid(packaging, tmp_path):
    run(sys.executable, packaging / "install_desktop.py", data=tmp_path)
    for entry in (packaging / "kmdesk.desktop", tmp_path / "applications/kmdesk.desktop"):
        checked = run(tool("desktop-file-validate"), entry)
        assert (checked.returncode, checked.stdout) == (0, "")


def test_entry_starts_a_program_whatever_its_folder_is_called(packaging, tmp_path):
    program = tmp_path / 'my "$HOME" \\ `é`' / "kmdesk"
    program.parent.mkdir()
    said = tmp_path / "arguments.json"
    body = f"import json, sys; open({str(said)!r}, 'w').write(json.dumps(sys.argv[1:]))"
    program.write_text(f"#!{sys.executable}\n{body}\n")
    program.chmod(0o755)
    run(sys.executable, packaging / "install_desktop.py", "--program", program, data=tmp_path)
    project = tmp_path / "my run.kmdesk"
    # The launched program inherits the captured pipes, so this returns once it has ended.
    run(tool("gio"), "launch", tmp_path / "applications/kmdesk.desktop", project)
    assert json.loads(said.read_text()) == [str(project)]


def test_program_that_does_not_exist_is_refused(packaging, tmp_path):
    done = run(sys.executable, packaging / "install_desktop.py", "--program", "/no", data=tmp_path)
    assert done.returncode == 2
    assert "/no is not a program" in done.stderr
    assert list(tmp_path.iterdir()) == []
