"""A SCIM client, which checks the form of every answer."""

from urllib.parse import quote, urlencode

import requests

SCIM = "urn:ietf:params:scim"
USER, GROUP = f"{SCIM}:schemas:core:2.0:User", f"{SCIM}:schemas:core:2.0:Group"
ENTERPRISE = f"{SCIM}:schemas:extension:enterprise:2.0:User"
LEADS, LEADS_ID = "Engineering leads", "5d1c0b52-8c1e-4a55-9d0e-3f6b1f7a2c44"
MEMBER, ADMIN, SUSPENDED = ("active", ["member"]), ("active", ["admin"]), ("suspended", ["member"])


class Directory:
    """A customer's SCIM client. Two groups give the role `admin`, one by its name and one by its id."""

    def __init__(self, customer):
        self.customer, self.domain = customer, customer.domain
        provider = {"type": "oidc", "issuer": customer.api.url, "client_id": "unused", "client_secret": "unused"}
        customer.call("/connections", provider | {"group_roles": {LEADS: "admin", LEADS_ID: "admin"}}, status=201)
        made = customer.call("/scim-tokens", {}, status=201)
        self.url, self.token, self.token_id = made["base_url"], made["token"], made["id"]

    def send(self, method, path, body=None, status=200, **query):
        headers = {"authorization": f"Bearer {self.token}", "accept": "application/scim+json"}
        headers["content-type"] = "application/scim+json; charset=utf-8"
        query = urlencode(query, quote_via=quote)
        answer = requests.request(method, self.url + path, params=query, json=body, headers=headers, timeout=600)
        assert answer.status_code == status, answer.text
        if status == 204:
            return None
        assert answer.headers["content-type"].startswith("application/scim+json")
        body = answer.json()
        if status == 201:
            assert answer.headers["location"] == body["meta"]["location"] == f"{self.url}{path}/{body['id']}"
        if status >= 400:
            assert (body["schemas"], body["status"]) == ([f"{SCIM}:api:messages:2.0:Error"], str(status))
            assert body["detail"]
        return body

    def patch(self, path, *operations, status=200):
        return self.send(
            "PATCH", path, {"schemas": [f"{SCIM}:api:messages:2.0:PatchOp"], "Operations": operations}, status
        )

    def find(self, path, condition, **query):
        found = self.send("GET", path, filter=condition, **query)
        assert found["schemas"] == [f"{SCIM}:api:messages:2.0:ListResponse"]
        assert (found["totalResults"], found["startIndex"]) == (len(found["Resources"]), 1)
        return found["Resources"]

    def members_of(self, group):
        return {member["value"] for member in self.send("GET", group)["members"]}

    def seats(self):
        return {name: (member["status"], member["roles"]) for name, member in self.customer.members().items()}


def op(verb, path=None, value=None):
    return {name: given for name, given in {"op": verb, "path": path, "value": value}.items() if given is not None}


def ids(resources):
    return [resource["id"] for resource in resources]


def assert_kept(sent, answered):
    """Values come back as they were sent. An empty list is no value."""
    given = {name: value for name, value in sent.items() if name not in ("schemas", "meta", "password") and value != []}
    assert {name: answered.get(name) for name in given} == given
