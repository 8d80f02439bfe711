"""The requests in the documentation of Okta."""

import uuid

import pytest
from conftest import PASSWORD

from .directory import ADMIN, GROUP, LEADS, MEMBER, SUSPENDED, USER, assert_kept, op


def okta_user(name, domain):
    return {
        "schemas": [USER],
        "userName": f"{name}@{domain}",
        "name": {"givenName": name.title(), "familyName": "Lee"},
        "emails": [{"primary": True, "value": f"{name}@{domain}", "type": "work"}],
        "displayName": f"{name.title()} Lee",
        "locale": "en-US",
        "externalId": f"00u{uuid.uuid4().hex[:17]}",
        "groups": [],
        "password": PASSWORD,
        "active": True,
    }


def test_okta_tests_the_connection_and_imports_page_by_page(directory):
    for path in ("/Users", "/Groups"):
        empty = directory.send("GET", path, startIndex=1, count=2)
        assert [empty[name] for name in ("totalResults", "startIndex", "itemsPerPage", "Resources")] == [0, 1, 0, []]

    made = [directory.send("POST", "/Users", okta_user(f"user{n}", directory.domain), 201) for n in range(5)]
    made[1] = directory.patch(f"/Users/{made[1]['id']}", op("replace", value={"active": False}))
    pages = [directory.send("GET", "/Users", startIndex=start, count=2) for start in (1, 3, 5, 7)]
    numbers = [(page["totalResults"], page["startIndex"], page["itemsPerPage"]) for page in pages]
    assert numbers == [(5, 1, 2), (5, 3, 2), (5, 5, 1), (5, 7, 0)]
    assert [user for page in pages for user in page["Resources"]] == made
    assert directory.send("GET", "/Users", startIndex=1, count=100)["Resources"] == made


INTEGRATION = pytest.mark.parametrize("by_put", [False, True], ids=["from the catalogue", "from the wizard"])


@INTEGRATION
def test_okta_takes_a_user_from_assignment_to_reactivation(directory, by_put):
    api, domain, members = directory.customer.api, directory.domain, directory.customer.members

    def look_up(address):
        return directory.find("/Users", f'userName eq "{address}"', startIndex=1, count=100)

    def put(changes):
        """Okta sends back all that it has read, `id` and `meta` included."""
        return directory.send("PUT", path, directory.send("GET", path) | changes)

    def change(values):
        return put(values) if by_put else directory.patch(path, op("replace", value=values))

    sent = okta_user("ann", domain)
    assert look_up(sent["userName"]) == []
    ann = directory.send("POST", "/Users", sent, 201)
    path, account = f"/Users/{ann['id']}", members()["ann"]["user_id"]
    assert_kept(sent, ann)
    assert look_up(sent["userName"].upper()) == [ann] and directory.seats() == {"ann": MEMBER}
    directory.send("POST", "/Users", sent, 409)

    # Neither the placeholder nor a synced password becomes a credential.
    assert "password" not in ann | change({"password": PASSWORD})
    api.call("/v1/auth/login", {"email": sent["userName"], "password": PASSWORD}, status=401)

    address = f"ann.roy@{domain}"
    profile = {"name": {"givenName": "Ann", "middleName": "", "familyName": "Roy"}, "displayName": "Ann Roy"}
    profile |= {
        "userName": address,
        "emails": [{"primary": True, "value": address, "type": "work", "display": address}],
    }
    assert_kept(sent | profile, put(profile))
    assert [(name, one["user_id"], one["name"]) for name, one in members().items()] == [("ann.roy", account, "Ann Roy")]

    # Okta never deletes. On a new assignment it finds the inactive user, and activates them.
    assert change({"active": False})["active"] is False
    assert directory.seats() == {"ann.roy": SUSPENDED}
    assert [(one["id"], one["active"]) for one in look_up(address)] == [(ann["id"], False)]
    assert_kept(sent | profile, change({"active": True}))
    assert directory.seats() == {"ann.roy": MEMBER}


def test_okta_takes_over_someone_who_has_an_account_and_ends_their_access(directory):
    api, org = directory.customer.api, f"/v1/orgs/{directory.customer.id}"
    ann = api.person(f"ann@{directory.domain}")
    sent = okta_user("ann", directory.domain) | {"password": "1mz050nq"}
    path = f"/Users/{directory.send('POST', '/Users', sent, 201)['id']}"
    assert directory.customer.members()["ann"]["user_id"] == ann["user"]["id"]
    api.call(org, token=ann["access_token"])

    directory.patch(path, op("replace", value={"active": False}))
    api.call(org, token=ann["access_token"], status=404)
    # The account is still hers.
    api.call("/v1/auth/login", {"email": sent["userName"], "password": PASSWORD})


@INTEGRATION
def test_okta_pushes_a_group(directory, by_put):
    users = [directory.send("POST", "/Users", okta_user(name, directory.domain), 201) for name in ("ann", "bob", "cy")]
    ann, bob, cy = ({"value": user["id"], "display": user["userName"]} for user in users)

    def push(name, members, *operations):
        """A PUT has the whole group. A PATCH has the change, after a rename that is sent whether or not it is one."""
        if by_put:
            answer = directory.send("PUT", path, {"schemas": [GROUP], "displayName": name, "members": members})
            assert (answer["id"], answer["displayName"]) == (group["id"], name)
        else:
            directory.patch(path, op("replace", value={"id": group["id"], "displayName": name}), status=204)
            if operations:
                directory.patch(path, *operations, status=204)
        [found] = directory.find("/Groups", f'displayName eq "{name}"', startIndex=1, count=100)
        assert {one["value"]: one["display"] for one in found["members"]} == {
            one["value"]: one["display"] for one in members
        }

    assert directory.find("/Groups", f'displayName eq "{LEADS}"', startIndex=1, count=100) == []
    group = directory.send("POST", "/Groups", {"schemas": [GROUP], "displayName": LEADS, "members": []}, 201)
    path = f"/Groups/{group['id']}"
    assert directory.send("GET", "/Groups", startIndex=1, count=100)["Resources"] == [group]

    push(LEADS, [ann, bob], op("add", "members", [ann, bob]))
    assert directory.seats() == {"ann": ADMIN, "bob": ADMIN, "cy": MEMBER}
    push(LEADS, [bob, cy], op("remove", f'members[value eq "{ann["value"]}"]'), op("add", "members", [cy]))
    assert directory.seats() == {"ann": MEMBER, "bob": ADMIN, "cy": ADMIN}

    # A user's own `groups` are not the directory's to set, and Okta sends them empty.
    directory.send("PUT", f"/Users/{bob['value']}", users[1] | {"groups": []})
    assert directory.members_of(path) == {bob["value"], cy["value"]}

    # The role goes by the name.
    push("Former leads", [bob, cy])
    assert directory.seats() == {"ann": MEMBER, "bob": MEMBER, "cy": MEMBER}
    push(LEADS, [ann, cy], op("replace", "members", [ann, cy]))
    assert directory.seats() == {"ann": ADMIN, "bob": MEMBER, "cy": ADMIN}
    push(LEADS, [], op("replace", "members", []))
    assert directory.seats() == {"ann": MEMBER, "bob": MEMBER, "cy": MEMBER}

    push(LEADS, [bob], op("add", "members", [bob]))
    directory.send("DELETE", path, status=204)
    directory.send("GET", path, status=404)
    assert directory.seats() == {"ann": MEMBER, "bob": MEMBER, "cy": MEMBER}
