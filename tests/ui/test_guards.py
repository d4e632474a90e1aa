"""Who may talk to the server, and what the page may ask of it. Every request here goes to the test's own server."""

import http.client
import json
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
MARKUP = "<img src=x onerror=window.ran=1><b>${window.ran=1}`"


def ask(server, path, headers=(), *, method="GET", token=None):
    address = urlsplit(server.url)
    with closing(http.client.HTTPConnection(address.hostname, address.port, timeout=90)) as connection:
        connection.request(method, (address.path if token is None else token) + path, headers=dict(headers))
        with connection.getresponse() as response:
            return response.status, response.headers


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_it_listens_on_loopback_only(server):
    port = re.fullmatch(r"http://127\.0\.0\.1:(\d+)/[0-9a-f]{32}/", server.url)[1]
    if not Path("/proc/net/tcp").exists():
        pytest.skip("only Linux lists its sockets in /proc")
    rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{int(port):04X}")]
    assert listening == [f"0100007F:{int(port):04X}"]


@pytest.mark.parametrize("kind", ["page", "script", "socket", "polling", "upload"])
def test_only_the_token_from_its_own_host_and_origin_is_let_in(server, kind):
    from importlib.metadata import version

    path, headers, method, usual = {
        "page": ("", {}, "GET", 200),
        "script": (f"_nicegui/{version('nicegui')}/static/nicegui.js", {}, "GET", 200),
        "socket": (SOCKET, UPGRADE, "GET", 101),
        "polling": (SOCKET.replace("websocket", "polling"), {}, "GET", 200),
        "upload": ("_nicegui/client/none/upload/1", {}, "POST", 404),
    }[kind]
    address = urlsplit(server.url)

    def status(more=(), token=None):
        return ask(server, path, headers | dict(more), method=method, token=token)[0]

    assert status({"Origin": f"http://{address.netloc}"}) == usual
    for token in ("/", f"/{'0' * 32}/", address.path[:-2] + "/", "/%C3%A9/"):
        assert status(token=token) == 403
    assert status({"Host": f"other.invalid:{address.port}"}) == 403
    for origin in ("http://other.invalid", "null", f"http://127.0.0.1:{address.port + 1}"):
        assert status({"Origin": origin}) == 403


def test_the_help_is_behind_the_token(server):
    assert [ask(server, f"help/{topic}")[0] for topic in ("tune", "help.toml")] == [200, 404]
    assert ask(server, "help/tune", token="/")[0] == 403


def test_the_browser_is_told_to_load_nothing_from_elsewhere(server):
    headers = ask(server, "")[1]
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert headers["Referrer-Policy"] == "same-origin"


def test_the_server_refuses_a_large_upload_before_it_arrives(server):
    upload = "_nicegui/client/none/upload/1"
    assert ask(server, upload, {"Content-Length": "21000000"}, method="POST")[0] == 413
    assert ask(server, upload, {"Transfer-Encoding": "chunked"}, method="POST")[0] == 411


def test_the_page_names_no_path_and_takes_no_large_file(page, expect, fixtures, tmp_path):
    bar = page.locator(".lb-bar")
    press(page, "From files")
    sweeps = page.locator(".lb-drop", has_text="Touchstone")
    expect(sweeps).to_be_visible()
    with (large := tmp_path / "large.s1p").open("wb") as file:
        file.truncate(20_000_001)
    sweeps.locator("input").set_input_files(large)
    expect(bar).to_contain_text("20 MB")

    # A recording's manifest names other files. Here it is only a file that holds no sweep.
    sweeps.locator("input").set_input_files(fixtures / "recordings" / "magloop" / "recording.json")
    expect(page.get_by_label("Remove this file")).to_have_count(1)
    press(page, "Analyse")
    expect(page.locator(".lb-panels .lb-error")).to_contain_text("recording.json")
    expect(page.locator(".lb-headlines")).to_have_count(0)

    (secret := tmp_path / "secret.csv").write_text("private words\n")
    page.get_by_text("Cable, power").click()
    page.get_by_label("Cable", exact=True).fill(str(secret)[-190:])
    press(page, "Analyse")
    expect(bar).to_contain_text("RG58")
    page.get_by_text("Turns, feed").click()
    page.get_by_label("Permeability").fill(str(secret))
    press(page, "Analyse")
    expect(bar).to_contain_text("the permeability is a number")

    calibration = json.loads((fixtures / "stored" / "calibration.json").read_text("utf-8"))
    calibration["kit"] = {"name": "mine", "load": {"data": str(secret)}}
    dropped = {"name": "mine.json", "mimeType": "text/plain", "buffer": json.dumps(calibration).encode()}
    page.locator(".lb-drop", has_text="calibration").locator("input").set_input_files(dropped)
    expect(bar).to_contain_text("mine.json")
    assert "private words" not in page.content()


def test_an_upload_stays_in_its_folder_and_reads_only_other_uploads(tmp_path):
    from loopbench.correction.kit import read_kit
    from loopbench.errors import InputError
    from loopbench.ui.uploads import Uploads

    uploads = Uploads(tmp_path)
    for name in ("../../up.s1p", "/top.s1p", "..", "a\\..\\b", "\0", "x" * 999):
        assert uploads.keep(name, b"").resolve().parent.parent == uploads.folder.resolve()
    (tmp_path / "load.s1p").write_text("# Hz S RI R 50\n1 0 0\n2 0 0\n")
    kit = uploads.keep("kit.toml", b'[load]\ndata = "../../load.s1p"\n')
    read_kit(kit)
    with uploads.confined(), pytest.raises(InputError, match="not read"):
        read_kit(kit)


def test_users_text_stays_text(page, expect, fixtures):
    from loopbench.report.chart import Chart, Marks
    from loopbench.ui.figures import figure

    press(page, "From files")
    sweeps = page.locator(".lb-drop", has_text="Touchstone")
    expect(sweeps).to_be_visible()
    content = (fixtures / "magloop.s1p").read_bytes()
    sweeps.locator("input").set_input_files({"name": f"{MARKUP}.s1p", "mimeType": "text/plain", "buffer": content})
    expect(page.get_by_label("Remove this file")).to_have_count(1)
    press(page, "Analyse")
    expect(page.get_by_role("heading", name="onerror")).to_be_visible()
    expect(page.locator(".lb-plot .cartesianlayer")).to_have_count(4)
    page.get_by_label("Diameter", exact=True).fill(MARKUP)
    marks = [Marks("line", [0, 1], [0, 1], "red", label=label) for label in (MARKUP, "other")]
    draw = "async (plot, figure) => { await (await import('nicegui-plotly')).Plotly.react(plot, figure) }"
    page.locator(".lb-plot").first.evaluate(draw, figure(Chart("", marks, MARKUP)))
    for part in (".xtitle", ".legendtext"):
        expect(page.locator(".lb-plot").first.locator(part).first).to_have_text(MARKUP)
    press(page, "Analyse")
    expect(page.locator(".lb-bar")).to_contain_text("<img src=x")
    assert page.evaluate("[window.ran, document.querySelectorAll('img, b').length]") == [None, 0]


def test_only_listed_ports_and_simulators_are_offered(server, monkeypatch):
    from serial.tools.list_ports_common import ListPortInfo

    from loopbench.ui import instruments

    built_in, usb = (ListPortInfo(name, skip_link_detection=True) for name in ("COM1", "COM3"))
    usb.vid = 0x0483
    monkeypatch.setattr(instruments, "comports", lambda: [built_in])
    offered = list(instruments.choices(None))
    assert offered[0] == "sim:magloop"
    assert all(re.fullmatch(r"sim:\w+(\+sim:\w+)?|COM1", each) for each in offered)
    monkeypatch.setattr(instruments, "comports", lambda: [built_in, usb])
    assert list(instruments.choices(instruments.Choice("Mine", {"bench": "mine.toml"})))[:2] == ["mine.toml", "COM3"]


def test_a_missing_extra_is_named():
    program = "import sys; sys.modules['nicegui'] = None; from loopbench.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "ui"], capture_output=True, text=True)
    assert done.returncode == 2
    assert 'pip install ".[ui]"' in done.stderr


def test_a_port_that_is_taken_is_named(server):
    from loopbench.errors import InputError
    from loopbench.ui.server import serve

    with pytest.raises(InputError, match="Give another with --port"):
        serve(urlsplit(server.url).port, None, print, browser=False)
