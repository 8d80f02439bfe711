"""Generated requests get no 5xx, and no answer outside the OpenAPI document."""

import os
import subprocess

import pyotp
import pytest
from conftest import BINARIES, PASSWORD

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
LIMITS = "LOGIN REGISTER REQUEST_IP REDEEM_FAILURES VERIFY_REQUEST CHECK_EMAIL CEREMONIES NEW_ORGS WRONG_CODES"


def staff_with_things(api):
    """An owner of the platform, and ids that exist, so that requests get past the guards."""
    subprocess.run([BINARIES / "latchkey", "--local", api.url, "admin", "invite", "root@example.com"], check=True)
    accepted = api.call(
        "/v1/auth/accept-invite", {"token": api.token("root@example.com"), "password": PASSWORD}, status=201
    )
    factor = api.call("/v1/mfa/factors", {"type": "totp"}, accepted["mfa_token"], status=201)
    code = {"code": pyotp.TOTP(factor["secret"]).now()}
    root = api.call(f"/v1/mfa/factors/{factor['id']}/confirm", code, accepted["mfa_token"])
    token = root["access_token"]
    org = api.call("/v1/orgs", {"name": "Acme"}, token, status=201)["id"]
    role = api.call(f"/v1/orgs/{org}/roles", {"name": "Guest", "permissions": []}, token, status=201)["id"]
    invite = {"email": "guest@example.com", "role_id": "member", "organization_id": org}
    invite = api.call("/v1/auth/invite", invite, token, status=202)["invite_id"]
    contact = api.call("/v1/me/contacts", {"type": "email", "value": "root@example.org"}, token, status=201)["id"]
    ids = {"/v1/orgs": org, "/v1/users": api.person("ann@example.com")["user"]["id"], "/v1/me/contacts": contact}
    config = f'[parameters]\n"path.role_id" = "{role}"\n"path.invite_id" = "{invite}"\n"path.user_id" = "{root["user"]["id"]}"\n'
    for path, one in ids.items():
        config += f'[[operations]]\ninclude-path-regex = "^{path}/"\nparameters = {{ "path.id" = "{one}" }}\n'
    return token, config


@pytest.mark.parametrize("signed_in", [False, True])
def test_generated_requests(stack, tmp_path, signed_in):
    lifetimes = {"RECENT_PROOF": "1h", "ACCESS_TOKEN_LIFETIME": "1h"}
    api = stack(
        CHECK_EMAIL="true",
        EMAIL_SIGN_IN="true",
        **lifetimes,
        **{f"LIMIT_{name}": "100000/1h" for name in LIMITS.split()},
    )
    examples = str(10 * int(os.environ.get("TEST_SEEDS", "1")))
    command = ["schemathesis", "run", f"{api.url}/openapi.json", "--checks", CHECKS, "--phases", "fuzzing"]
    command += ["--max-examples", examples, "--seed", "1", "--max-redirects", "0", "--suppress-health-check", "all"]

    def run(*more):
        done = subprocess.run(
            [*command, *more], cwd=tmp_path, capture_output=True, text=True, timeout=3000, check=False
        )
        assert done.returncode == 0, done.stdout

    if not signed_in:
        return run()
    token, config = staff_with_things(api)
    (tmp_path / "schemathesis.toml").write_text(config)
    command += ["--header", f"Authorization: Bearer {token}"]
    # These can take away the session or the rights that the rest need, so they come last.
    ending = "^(logout.*|log_out_user|revoke_session|reset_user_mfa|delete_(me|org|user)|(update|remove)_member)$"
    run("--exclude-operation-id-regex", ending)
    api.call("/v1/users", token=token)
    run("--include-operation-id-regex", ending)
