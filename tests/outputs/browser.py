"""Drives a headless Chromium through its DevTools pipe."""
import fcntl
import json
import os
import shutil
import subprocess
import tempfile
import time

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--disable-extensions",
         "--remote-debugging-pipe", "--window-size=1200,900"]
KEY_CODES = {"Tab": 9, "End": 35, "Home": 36, "ArrowLeft": 37, "ArrowRight": 39, "ArrowDown": 40}


class Browser:
    """`errors` gathers what the open page throws or logs, and `requests` what it loads."""

    def __enter__(self):
        program = shutil.which("chromium")
        assert program, "chromium is not on PATH"
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        (commands, to_browser), (from_browser, answers) = os.pipe(), os.pipe()

        def connect():  # Chromium reads descriptor 3 and writes 4
            for place, end in enumerate([fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 5)
                                         for end in (commands, answers)], 3):
                os.dup2(end, place)

        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            [program, *FLAGS, *as_root, f"--user-data-dir={self.profile.name}", "about:blank"],
            preexec_fn=connect, close_fds=False, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(commands)
        os.close(answers)
        self.writer, self.reader = open(to_browser, "wb"), open(from_browser, "rb", buffering=0)
        self.unread, self.calls, self.session = b"", 0, {}
        self.errors, self.requests, self.loaded = [], [], False
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in "Page", "Runtime", "Log", "Network":
            self.call(domain + ".enable")
        return self

    def __exit__(self, *_):
        self.writer.close()  # which ends the browser
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
            self.reader.close()
            self.profile.cleanup()

    def receive(self):
        while b"\0" not in self.unread:
            more = self.reader.read(1 << 20)
            assert more, "the browser has gone"
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        event = message.get("method")
        if event in ("Runtime.exceptionThrown", "Log.entryAdded"):
            self.errors.append(message["params"])
        if event == "Network.requestWillBeSent":
            self.requests.append(message["params"]["request"]["url"])
        self.loaded |= event == "Page.loadEventFired"
        return message

    def call(self, method, **params):
        self.calls += 1
        message = {"id": self.calls, "method": method, "params": params, **self.session}
        self.writer.write(json.dumps(message).encode() + b"\0")
        self.writer.flush()
        while (answer := self.receive()).get("id") != self.calls:
            pass
        assert "result" in answer, answer
        return answer["result"]

    def open(self, path):
        self.run("0")  # lets the last page's events arrive
        self.errors, self.requests, self.loaded = [], [], False
        self.call("Page.navigate", url=path.as_uri())
        while not self.loaded:
            self.receive()

    def run(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def evaluate(self, script):
        """Waits until nothing on the page is busy, and fails if the page has had an error."""
        while self.run("!!document.querySelector('[aria-busy=true]')") and not self.errors:
            time.sleep(0.02)
        assert not self.errors, self.errors
        return self.run(script)

    def press(self, key):
        for kind in "keyDown", "keyUp":
            self.call("Input.dispatchKeyEvent", type=kind, key=key,
                      windowsVirtualKeyCode=KEY_CODES.get(key, 0))
