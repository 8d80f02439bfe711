"""A customer with a SCIM token."""

import pytest

from .directory import Directory


@pytest.fixture
def directory(new_customer):
    return Directory(new_customer())
