"""Latchkey against libraries in another language."""

from datetime import datetime

import jwt
import pyotp
import pytest
from conftest import PASSWORD

ANN = "ann@example.com"


@pytest.mark.parametrize("algorithm", ["RS256", "ES256", "EdDSA"])
def test_pyjwt_verifies_an_access_token_from_the_jwks(stack, algorithm):
    api = stack(TOKEN_ALGORITHM=algorithm)
    result, discovery = api.person(ANN), api.call("/.well-known/openid-configuration")
    key = jwt.PyJWKClient(discovery["jwks_uri"]).get_signing_key_from_jwt(result["access_token"])
    claims = jwt.decode(result["access_token"], key, [algorithm], audience="latchkey", issuer=discovery["issuer"])
    assert claims["sub"] == result["user"]["id"]


def test_pyotp_enrols_from_the_uri_and_signs_in(stack):
    api = stack(APP_NAME="Café: A+B")
    token = api.person(ANN)["access_token"]
    factor = api.call("/v1/mfa/factors", {"type": "totp"}, token, status=201)
    app = pyotp.parse_uri(factor["otpauth_uri"])
    assert app.name == ANN
    api.call(f"/v1/mfa/factors/{factor['id']}/confirm", {"code": app.now()}, token)

    ticket = api.call("/v1/auth/login", {"email": ANN, "password": PASSWORD})["mfa_token"]
    later = datetime.fromisoformat(api.call("/_local/clock", {"advance_seconds": 30})["now"])
    offer = {"factor_id": factor["id"], "code": app.at(later)}
    assert api.call("/v1/auth/mfa/verify", offer, ticket)["status"] == "signed_in"
