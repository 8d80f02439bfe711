"""The local stack and the real binaries, as processes."""

import contextlib
import itertools
import json
import os
import pathlib
import signal
import subprocess
import threading

import pytest
import requests

# So that a failed assertion in a helper shows its values.
pytest.register_assert_rewrite("saml.trip", "scim.directory")

ROOT = pathlib.Path(__file__).parents[2]
BINARIES = ROOT / "target" / "debug"
PASSWORD = "plum orbit lantern 47"
OWNER = "owner@example.com"


@contextlib.contextmanager
def running(command, ready, **variables):
    """Runs a server and its children, and gives the line that holds `ready`."""
    process = subprocess.Popen(
        command,
        cwd=ROOT,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    try:
        said = []
        for line in process.stdout:
            said.append(line)
            if ready in line:
                break
        else:
            raise AssertionError("".join(said))
        threading.Thread(target=process.stdout.read, daemon=True).start()
        yield said[-1]
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGINT)
        process.wait(60)


class Latchkey:
    def __init__(self, url, local=None):
        self.url, self.local = url, local or url

    def call(self, path, body=None, token=None, status=200, method=None):
        headers = {"authorization": f"Bearer {token}"} if token else {}
        method = method or ("GET" if body is None else "POST")
        answer = requests.request(method, self.url + path, json=body, headers=headers, timeout=600)
        assert answer.status_code == status, answer.text
        return answer.json() if answer.content else None

    def token(self, to):
        mails = requests.get(f"{self.local}/_local/messages", {"to": to}, timeout=600).json()["items"]
        return [mail["text"].split("?token=")[1].split()[0] for mail in mails if "?token=" in mail["text"]][-1]

    def person(self, email):
        self.call("/v1/auth/register", {"email": email, "password": PASSWORD}, status=202)
        return self.call("/v1/auth/verify-email", {"token": self.token(email)})

    def add_client(self, name, *flags):
        command = [BINARIES / "latchkey", "--local", self.local, "--json", "clients", "add", name, *flags]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    def browser_session(self, email):
        """Signs in as the hosted pages do, and gives the cookie and the pages' access token."""
        headers = {"origin": self.url, "x-latchkey-session": "browser"}
        login = {"email": email, "password": PASSWORD}
        answer = requests.post(f"{self.url}/v1/auth/login", json=login, headers=headers, timeout=600)
        assert answer.status_code == 200, answer.text
        return answer.headers["set-cookie"].split(";")[0], answer.json()["access_token"]


@contextlib.contextmanager
def local_stack(**settings):
    variables = {f"LATCHKEY_{name}": value for name, value in settings.items()}
    with running([BINARIES / "latchkey-local", "--memory", "--port", "0"], "ready ", **variables) as line:
        yield Latchkey(line.split()[-1])


@pytest.fixture
def stack():
    with contextlib.ExitStack() as started:
        yield lambda **settings: started.enter_context(local_stack(**settings))


class Customer:
    """An organization with a verified domain, as its owner sees it."""

    def __init__(self, api, token, domain):
        self.api, self.token, self.domain = api, token, domain
        self.id = api.call("/v1/orgs", {"name": domain}, token, status=201)["id"]
        record = self.call("/domains", {"domain": domain}, status=201)["record"]
        api.call("/_local/dns", {"name": record["name"], "txt": record["value"]})
        assert self.call(f"/domains/{domain}/verify", {})["verified"]

    def call(self, path, body=None, **options):
        return self.api.call(f"/v1/orgs/{self.id}{path}", body, self.token, **options)

    def members(self):
        """All but the owner, by what precedes the `@`."""
        everyone = self.call("/members?limit=100")["items"]
        return {one["email"].removesuffix(f"@{self.domain}"): one for one in everyone if one["email"] != OWNER}


@pytest.fixture(scope="module")
def new_customer():
    """Makes customers on one stack, which a module's tests share."""
    limits = {f"LIMIT_{name}": "100000/1h" for name in ("NEW_ORGS", "SSO_CHECKS", "SSO_STARTS")}
    with local_stack(SAML="true", RECENT_PROOF="1h", ACCESS_TOKEN_LIFETIME="1h", **limits) as api:
        token, numbers = api.person(OWNER)["access_token"], itertools.count(1)
        yield lambda: Customer(api, token, f"acme{next(numbers)}.example")
