"""What `lef serve` refuses, and what it leaves behind. Each test talks to a server of its own."""

import http.client
import io
import os
import re
import signal
import zipfile
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest
from conftest import EXAMPLES, not_on_windows, not_under_wine, wait_until
from served import served
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

import lef
from lef.web.guards import MOST_BYTES

WISHES = b"Name,1st,2nd\nAnn,a,b\nBo,b,a\n"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("served")) as server:
        (server.scratch / "secret").write_text("Ann,Bo\nclassified,classified\n")
        yield server


def ask(server, step="wishes", method="GET", body=None, path=None, **headers):
    address = urlsplit(server.address)
    with closing(http.client.HTTPConnection(address.netloc, timeout=60)) as connection:
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, path or address.path + step, body, headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode(errors="replace")


def post(server, step="wishes", files=(), **fields):
    """Returns the page that follows."""
    edition = re.search(r'name="edition" value="(\d+)"', ask(server, step)[1])[1]
    form = MultiDict({"edition": edition} | fields)
    form.setlist("wishes", [FileStorage(io.BytesIO(content), name) for name, content in files])
    boundary, body = encode_multipart(form)
    kind = f'multipart/form-data; boundary="{boundary}"'
    assert ask(server, step, "POST", body, Content_Type=kind)[0] == 303
    return ask(server, step)[1]


@not_under_wine("it does not tell which process listens")
def test_it_listens_on_this_computer_only(server):
    listening = [c for c in psutil.Process(server.process.pid).net_connections() if not c.raddr]
    assert [connection.laddr.ip for connection in listening] == ["127.0.0.1"]
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", server.address)


def test_a_request_needs_the_key_our_host_and_our_origin(server):
    address = urlsplit(server.address)
    assert ask(server)[0] == ask(server, Host=f"localhost:{address.port}")[0] == 200
    for path in (
        "/",
        "/wishes",
        "/" + "x" * 32 + "/wishes",
        address.path[:-2] + "/wishes",
        "/%FF/",
    ):
        assert ask(server, path=path)[0] == 403
    assert ask(server, Host=f"other.example:{address.port}")[0] == 403
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert ask(server, method="POST", Origin=origin)[0] == 403
    assert ask(server, method="POST", Sec_Fetch_Site="cross-site")[0] == 403
    assert ask(server, method="POST", Origin=f"http://{address.netloc}")[0] == 303


def test_too_much_is_refused_before_it_is_read(server):
    assert ask(server, method="POST", Content_Length=str(MOST_BYTES + 1))[0] == 413
    assert "too large" in post(server, do="paste", cells="x" * 9_000_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("wishes.csv", bytes(MOST_BYTES + 1))
    assert "pack only the job" in post(server, files=[("job.zip", packed.getvalue())])


def test_an_upload_cannot_name_a_path(server):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("../../packed.csv", WISHES)
    for upload in (("../../plain.csv", WISHES), ("job.zip", packed.getvalue())):
        assert "2 people take part" in post(server, files=[upload])
    (private,) = server.scratch.glob("lef-*")
    assert private.stat().st_mode & 0o077 == 0 or os.name == "nt"  # which has no such modes
    assert {path.parent.parent for path in server.scratch.rglob("p*.csv")} == {private}
    post(server, "places", shown="objects", objects=str(server.scratch / "secret"))
    assert "classified" not in post(server, "places", shown="file", file="secret")


@pytest.mark.parametrize("key", ["objects", "graph", "previous", "fix", "forbid", "together"])
def test_a_job_file_reads_only_what_came_with_it(server, key):
    for name in ("secret", "../../secret", server.scratch / "secret"):
        job = f"file = 'w.csv'\n{key} = '{name}'\n".encode()
        page = post(server, files=[("job.toml", job), ("w.csv", WISHES)])
        assert "the job needs the file" in page
        assert "classified" not in page


@pytest.mark.parametrize("key", ["extra", "template", "backend"])
def test_a_job_file_cannot_bring_code(server, key):
    job = f'file = "w.csv"\n{key} = "w.csv"\n'.encode()
    assert "unknown key" in post(server, files=[("job.toml", job), ("w.csv", WISHES)])


def test_a_form_from_an_outdated_tab_is_not_applied(server):
    assert "changed in another tab" in post(server, do="example:theses", edition="-1")


@pytest.mark.slow
@not_on_windows("Ctrl-C needs a console there, which test_systems.py makes")
def test_ctrl_c_in_a_search_leaves_nothing_behind(tmp_path):
    hard = lef.generators.random_instance(150, "regular:20", "mallows:0.9")
    lef.write(hard, tmp_path / "hard.json")
    with served(tmp_path, "hard.json", LEF_CACHE=str(tmp_path / "cache")) as server:
        post(server, "allocate", do="allocate", seconds="600")
        children = wait_until(psutil.Process(server.process.pid).children)  # the compiler
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 0
    assert not any(child.is_running() for child in children)
    assert not list(tmp_path.glob("lef-*"))


@pytest.mark.slow
@not_on_windows("it has no pseudo-terminals")
def test_at_a_terminal_ctrl_c_asks_before_work_is_lost(tmp_path):
    ours, theirs = os.openpty()
    with served(tmp_path, EXAMPLES / "theses" / "job.toml", stdin=theirs) as server:
        post(server, "allocate", do="up:total_rank")
        server.process.send_signal(signal.SIGINT)
        assert "Ctrl-C ends" in server.process.stderr.readline()
        assert "has not been saved" in server.process.stderr.readline()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 0
    os.close(ours)
    os.close(theirs)


@pytest.mark.slow
def test_what_a_killed_server_left_goes_at_the_next_start(tmp_path):
    job = EXAMPLES / "theses" / "job.toml"
    with served(tmp_path, job) as killed, served(tmp_path, job):
        killed.process.kill()
        killed.process.wait()
        assert len(list(tmp_path.rglob("wishes.csv"))) == 2
        with served(tmp_path):
            assert len(list(tmp_path.rglob("wishes.csv"))) == 1  # the living server's
