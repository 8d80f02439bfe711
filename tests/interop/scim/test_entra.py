"""The requests in the documentation of Microsoft Entra ID."""

import uuid

import pytest

from .directory import ADMIN, ENTERPRISE, GROUP, LEADS_ID, MEMBER, SUSPENDED, USER, assert_kept, ids, op


def entra_user(name, domain):
    return {
        "schemas": [USER, ENTERPRISE],
        "externalId": str(uuid.uuid4()),
        "userName": f"{name.title()}@{domain}",
        "active": True,
        "emails": [{"primary": True, "type": "work", "value": f"{name.title()}@{domain}"}],
        "meta": {"resourceType": "User"},
        "name": {"formatted": f"{name.title()} Lee", "familyName": "Lee", "givenName": name.title()},
        "phoneNumbers": [{"primary": True, "type": "work", "value": "55555555555"}],
        "roles": [],
        ENTERPRISE: {"department": "Research"},
    }


def test_entra_tests_the_connection(directory):
    assert directory.find("/Users", f'userName eq "{uuid.uuid4()}"') == []
    assert directory.find("/Groups", f'displayName eq "{uuid.uuid4()}"', excludedAttributes="members") == []
    # The flag for compliant PATCH requests is part of the URL that the admin types.
    assert directory.find("/Users", f'externalId eq "{uuid.uuid4()}"', aadOptscim062020="") == []
    directory.send("GET", "/Users/5171a35d82074e068ce2", status=404)
    assert set(ids(directory.send("GET", "/schemas")["Resources"])) == {USER, GROUP, ENTERPRISE}

    directory.customer.call(f"/scim-tokens/{directory.token_id}", method="DELETE", status=204)
    directory.send("GET", "/Users", status=401, filter=f'userName eq "{uuid.uuid4()}"')


FLAG = pytest.mark.parametrize("compliant", [False, True], ids=["by default", "with aadOptscim062020"])


@FLAG
def test_entra_takes_a_user_from_creation_to_deletion(directory, compliant):
    domain, members = directory.domain, directory.customer.members
    add, replace, remove = ("add", "replace", "remove") if compliant else ("Add", "Replace", "Remove")

    def replacing(values):
        return [op(replace, value=values)] if compliant else [op(replace, *one) for one in values.items()]

    def set_active(flag):
        assert directory.patch(path, op(replace, "active", flag if compliant else str(flag)))["active"] is flag

    sent = entra_user("ann", domain)
    assert directory.find("/Users", f'userName eq "{sent["userName"]}"') == []
    ann = directory.send("POST", "/Users", sent, 201)
    path, account = f"/Users/{ann['id']}", members()["ann"]["user_id"]
    assert_kept(sent, ann)
    assert directory.send("GET", path) == ann
    assert directory.send("POST", "/Users", sent, 409)["scimType"] == "uniqueness"
    assert directory.seats() == {"ann": MEMBER} and members()["ann"]["name"] == "Ann Lee"
    for condition in (
        f'userName eq "ANN@{domain}"',
        f'externalId eq "{sent["externalId"]}"',
        f'emails[type eq "work"].value eq "Ann@{domain}"',
    ):
        assert directory.find("/Users", condition) == [ann]

    # A new name and address, and attributes that had no value.
    changed = directory.patch(
        path,
        op(replace, 'emails[type eq "work"].value', f"ann.roy@{domain}"),
        *replacing({"displayName": "Ann Roy", "name.familyName": "Roy", f"{ENTERPRISE}:employeeNumber": "0042"}),
        op(add, "nickName", "Annie"),
        op(add, 'addresses[type eq "work"].postalCode', "01067"),
        op(add, 'phoneNumbers[type eq "mobile"].value', "+49 151 000"),
    )
    expected = {
        "emails": [{"primary": True, "type": "work", "value": f"ann.roy@{domain}"}],
        "name": sent["name"] | {"familyName": "Roy"},
        "nickName": "Annie",
        "addresses": [{"type": "work", "postalCode": "01067"}],
        "phoneNumbers": [*sent["phoneNumbers"], {"type": "mobile", "value": "+49 151 000"}],
        ENTERPRISE: {"department": "Research", "employeeNumber": "0042"},
    }
    assert_kept(sent | expected, changed)
    directory.patch(path, op(replace, "userName", f"ann.roy@{domain}"))
    assert directory.find("/Users", f'userName eq "Ann@{domain}"') == []
    assert ids(directory.find("/Users", f'userName eq "ann.roy@{domain}"')) == [ann["id"]]
    assert [(name, one["user_id"], one["name"]) for name, one in members().items()] == [("ann.roy", account, "Ann Roy")]

    # A manager is asked about first, and then sent as a bare id.
    bob = directory.send("POST", "/Users", entra_user("bob", domain), 201)["id"]
    managed = f'id eq "{ann["id"]}" and manager eq "{bob}"'
    assert directory.find("/Users", managed, attributes="id") == []
    assert directory.patch(path, op(add, f"{ENTERPRISE}:manager", bob))[ENTERPRISE]["manager"] == {"value": bob}
    assert ids(directory.find("/Users", managed, attributes="id")) == [ann["id"]]
    assert "manager" not in directory.patch(path, op(remove, f"{ENTERPRISE}:manager"))[ENTERPRISE]

    set_active(False)
    assert directory.seats() == {"ann.roy": SUSPENDED, "bob": MEMBER}
    assert [one["active"] for one in directory.find("/Users", f'userName eq "ann.roy@{domain}"')] == [False]
    set_active(True)
    assert directory.seats() == {"ann.roy": MEMBER, "bob": MEMBER}

    # A soft delete puts the object's id before the userName, and a restore takes it off.
    garbled = f"{sent['externalId'].replace('-', '')}ann.roy@{domain}"
    off, on = (False, True) if compliant else ("False", "True")
    assert directory.patch(path, *replacing({"active": off, "userName": garbled}))["userName"] == garbled
    assert directory.seats() == {"ann.roy": SUSPENDED, "bob": MEMBER}
    directory.patch(path, *replacing({"active": on, "userName": f"ann.roy@{domain}"}))
    assert directory.seats() == {"ann.roy": MEMBER, "bob": MEMBER}

    set_active(False)
    directory.send("DELETE", path, status=204)
    assert directory.seats() == {"bob": MEMBER}
    assert directory.find("/Users", f'userName eq "ann.roy@{domain}"') == []
    for method in ("GET", "DELETE"):
        directory.send(method, path, status=404)

    # Someone who is hired again gets the same account.
    directory.send("POST", "/Users", entra_user("ann.roy", domain), 201)
    assert directory.seats() == {"ann.roy": MEMBER, "bob": MEMBER} and members()["ann.roy"]["user_id"] == account


def test_the_older_forms_in_entras_tutorial(directory):
    """Nulls, a misspelt URN, a filter's value without quotes, and a manager without the extension's URN."""
    sent = entra_user("ann", directory.domain) | {"schemas": [USER, ENTERPRISE.replace(":User", "User")]}
    sent |= {"externalId": "alee"} | dict.fromkeys(["addresses", "phoneNumbers", "title", "department", "manager"])
    ann = directory.send("POST", "/Users", sent, 201)
    assert None not in ann.values() and directory.find("/Users", "externalId eq alee") == [ann]

    bob = directory.send("POST", "/Users", entra_user("bob", directory.domain), 201)
    manager = {"$ref": bob["meta"]["location"], "value": bob["id"]}
    assert directory.patch(f"/Users/{ann['id']}", op("Add", "manager", [manager]))[ENTERPRISE]["manager"] == manager
    managed = f'manager eq "{bob["id"]}" and id eq "{ann["id"]}"'
    assert ids(directory.find("/Users", managed, attributes="id")) == [ann["id"]]


def test_entras_user_name_need_not_be_the_address(directory):
    for name, user_name in {"ann": f"Test_User_{uuid.uuid4()}", "bob": "bob@tenant.example"}.items():
        directory.send("POST", "/Users", entra_user(name, directory.domain) | {"userName": user_name}, 201)
    refusal = directory.send("POST", "/Users", entra_user("guest", "partner.example"), 400)
    assert refusal["scimType"] == "invalidValue" and "verified domains" in refusal["detail"]
    assert directory.seats() == {"ann": MEMBER, "bob": MEMBER}


@FLAG
def test_entra_takes_a_group_from_creation_to_deletion(directory, compliant):
    add, replace = ("add", "replace") if compliant else ("Add", "Replace")
    users = (entra_user(name, directory.domain) for name in ("ann", "bob", "cy"))
    ann, bob, cy = (directory.send("POST", "/Users", user, 201)["id"] for user in users)

    def named(name):
        return directory.find("/Groups", f'displayName eq "{name}"', excludedAttributes="members")

    def adding(user):
        return op(add, "members", [{"$ref": None, "value": user}])

    def removing(user):
        listed = op("Remove", "members", [{"$ref": None, "value": user}])
        return op("remove", f'members[value eq "{user}"]') if compliant else listed

    def has(user):
        condition = f'id eq "{group["id"]}" and members[value eq "{user}"]'
        return bool(directory.find("/Groups", condition, excludedAttributes="members"))

    assert named("Architects") == []
    schemas = [GROUP, "http://schemas.microsoft.com/2006/11/ResourceManagement/ADSCIM/2.0/Group"]
    sent = {"schemas": schemas, "externalId": LEADS_ID, "displayName": "Architects", "meta": {"resourceType": "Group"}}
    group = directory.send("POST", "/Groups", sent, 201)
    path = f"/Groups/{group['id']}"
    assert_kept(sent, group)
    assert group["members"] == []
    assert directory.send("POST", "/Groups", sent, 409)["scimType"] == "uniqueness"

    for _ in ("once", "again"):
        directory.patch(path, adding(ann), adding(bob), status=204)
        assert directory.members_of(path) == {ann, bob} and has(ann) and not has(cy)
        assert directory.seats() == {"ann": ADMIN, "bob": ADMIN, "cy": MEMBER}
    assert "members" not in directory.send("GET", path, excludedAttributes="members")

    # The role goes by the object's id, so it outlasts the name.
    directory.patch(path, op(replace, "displayName", "Principals"), status=204)
    assert named("Architects") == [] and ids(named("Principals")) == [group["id"]]
    assert directory.seats() == {"ann": ADMIN, "bob": ADMIN, "cy": MEMBER}

    for _ in ("once", "again"):
        directory.patch(path, removing(ann), adding(cy), status=204)
        assert directory.members_of(path) == {bob, cy} and not has(ann)
        assert directory.seats() == {"ann": MEMBER, "bob": ADMIN, "cy": ADMIN}

    directory.send("DELETE", f"/Users/{cy}", status=204)
    assert directory.members_of(path) == {bob}
    directory.patch(path, removing(cy), status=204)

    directory.send("DELETE", path, status=204)
    directory.send("GET", path, status=404, excludedAttributes="members")
    assert named("Principals") == [] and directory.seats() == {"ann": MEMBER, "bob": MEMBER}
