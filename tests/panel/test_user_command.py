"""`terminus user`, and the file that it keeps."""

import json

import pytest
from typer.testing import CliRunner

from controller.files.errors import InputError
from controller.panel import users
from terminus.user import app

# As this release writes it. Every later one must read it.
VERSION_1 = {
    "version": 1,
    "users": {
        "desk1": {
            "role": "operator",
            "hash": "$argon2id$v=19$m=7168,t=5,p=1$nvHVzyEQa5leZILB/dCs+g$r"
            "kSMyjLZS7NIFpnkkyBWYWYBF0F9GM/BrOdTufP2Vck",
        }
    },
}


def user(*words, typed="a long password\n"):
    return CliRunner().invoke(app, [str(word) for word in words], typed, catch_exceptions=False)


def test_add_change_list_and_remove(tmp_path):
    where, path = ("--state-dir", tmp_path / "new"), tmp_path / "new" / "users.json"
    user("add", "Desk1", *where, typed="\ufeffjelszó ékezettel\r\n")
    user("add", "cabin", "--role", "driver", *where)
    assert user("list", *where).output == "cabin\tdriver\ndesk1\toperator\n"
    assert users.verify(users.read_users(path)["desk1"], "jelszo\u0301 ékezettel")
    assert "jelsz" not in path.read_text() and path.stat().st_mode & 0o777 == 0o600
    user("password", "cabin", *where, typed="another password")
    cabin = users.read_users(path)["cabin"]
    assert cabin.role == "driver" and users.verify(cabin, "another password")
    assert not users.verify(cabin, "a long password")
    user("remove", "desk1", *where)
    assert user("list", *where).output == "cabin\tdriver\n"


@pytest.mark.parametrize(
    ("words", "typed", "cause"),
    [
        (["add", "desk1"], "a long password", "has a login 'desk1' already"),
        (["add", "desk2"], "short", "10 to 200 characters"),
        (["add", "desk2"], "", "10 to 200 characters"),
        (["add", "a:b"], "a long password", "is no login name"),
        (["add", "desk2", "--role", "admin"], "a long password", "operator or driver"),
        (["remove", "desk"], "", "has no login 'desk'.*desk1"),
        (["password", "nobody"], "a long password", "has no login"),
    ],
)
def test_a_mistake_changes_nothing(tmp_path, words, typed, cause):
    user("add", "desk1", "--state-dir", tmp_path)
    before = (tmp_path / "users.json").read_bytes()
    with pytest.raises(InputError, match=cause):
        user(*words, "--state-dir", tmp_path, typed=typed)
    assert (tmp_path / "users.json").read_bytes() == before


def test_the_deployment_file_says_where(tmp_path):
    config = tmp_path / "deployment.yaml"
    config.write_text("version: 1\nhttp: {port: 8080, users_file: logins.json}\n")
    user("add", "desk1", "--config", config)
    assert list(users.read_users(tmp_path / "logins.json")) == ["desk1"]


def test_version_1_is_read(tmp_path):
    (tmp_path / "users.json").write_text(json.dumps(VERSION_1), "utf-16")
    assert users.verify(users.read_users(tmp_path / "users.json")["desk1"], "a long password")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{\n"version": 1,,', "users.json:2: is not valid JSON"),
        ('{"version": 2, "users": {}}', "has version 2"),
        ('{"version": 1, "users": {"a": {"role": "root", "hash": ""}}}', "needs a hash and a role"),
    ],
)
def test_a_file_that_cannot_be_read_is_not_overwritten(tmp_path, text, cause):
    (tmp_path / "users.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        users.make_login(tmp_path, "demo")
    assert (tmp_path / "users.json").read_text() == text
