"""Drive the installed Firefox by WebDriver BiDi. Playwright needs a patched build of its own."""

import json
import shutil
import subprocess
import time
from itertools import count

from websocket import create_connection

PROGRAM = shutil.which("firefox-esr") or shutil.which("firefox")
SETTINGS = {
    "network.dns.disabled": True,
    # Nobody is watching, so it need not paint often or keep the pages that it has left.
    "layout.frame_rate": 10,
    "browser.sessionhistory.max_total_viewers": 0,
    "dom.ipc.processPrelaunch.enabled": False,
}


class Firefox:
    def __init__(self, profile):
        lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in SETTINGS.items())
        (profile / "user.js").write_text("".join(lines))
        command = [PROGRAM, "--headless", "--remote-debugging-port=0", "--profile", profile]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen(command, **quiet)
        self._ids, self.errors = count(), []
        ready = profile / "WebDriverBiDiServer.json"
        for _ in range(600):
            if ready.exists() and ready.stat().st_size:
                break
            time.sleep(0.2)
        address = "ws://127.0.0.1:{ws_port}/session".format(**json.loads(ready.read_text()))
        self._socket = create_connection(address, timeout=300, suppress_origin=True)
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._tab = self._send("browsingContext.create", type="tab")["context"]

    def visit(self, url, size):
        self.errors.clear()
        viewport = {"width": size[0], "height": size[1]}
        self._send("browsingContext.setViewport", context=self._tab, viewport=viewport)
        self._send("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, function):
        """The result of calling a JavaScript function, which must be fit for JSON."""
        call = f"(async () => JSON.stringify((await ({function})()) ?? null))()"
        target = {"context": self._tab}
        answer = self._send("script.evaluate", expression=call, target=target, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return json.loads(answer["result"]["value"])

    def close(self):
        self._socket.close()
        self._process.terminate()
        self._process.wait(60)

    def _send(self, method, **params):
        number = next(self._ids)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv())).get("id") != number:
            if message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]
